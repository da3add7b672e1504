"""The printed form: its layout, codes and PDF. No Django."""
