"""A browser is a witness, not an authority: which events are believed, and how much one source can add.

Events sent with the admin key, imported from a file or delivered by a signed webhook are trusted. Every other event is
stored with its `network`. It shapes that visitor's own results at once, and other shoppers' only as `bounds` allows.
"""
