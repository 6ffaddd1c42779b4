"""How much `load` will read. One student's journal of every full task is about 1 MB."""

FILE_BYTES = 100 * 10**6
ZIP_BYTES = 1000 * 10**6  # Unpacked, with any zips inside it.
FILES = 20_000
ZIP_DEPTH = 3
ROWS = 1_000_000

TOO_MANY = (
    f"There are more than {FILES:,} files, which is the limit. Choose the folder or zip that holds "
    "just the answers."
)
TOO_LONG = f"It has over {ROWS:,} rows, which is the limit. Split it, and load the parts together."


def too_large(limit: int, *, unpacked: bool = False) -> str:
    return (
        f"It {'unpacks to' if unpacked else 'is'} over {limit // 10**6:,} MB, which is the limit. "
        "If it really holds answers, split it and load the parts together."
    )
