"""A fingerprint of anything that JSON can hold."""

import hashlib
import json


def digest(parts: object, *, sort_keys: bool = False) -> str:
    """Journals store parts of these, so this can never change."""
    return hashlib.sha256(json.dumps(parts, sort_keys=sort_keys).encode()).hexdigest()
