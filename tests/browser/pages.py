"""Helpers for driving pages."""


def attach(page, selector, name, data):
    page.set_input_files(selector, {"name": name, "mimeType": "application/octet-stream", "buffer": data})
