"""The science of Yuremap. Arrays and frozen dataclasses go in and come out; Django is never imported."""
