"""An earthquake's stations, and how the questionnaire compares with them."""
