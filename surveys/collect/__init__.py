"""Taking a resident's response, by form or API."""
