"""Limits on input, far above real use, so that a slip is refused before it fills the memory."""

MAX_SNAPSHOTS = 2_000_000
MAX_NODES = 100_000_000
MAX_BYTES = 16 * 2**30
MAX_LINE = 2**24
# Real text shrinks by a factor of 5 to 50. Below FREE_BYTES any factor is harmless.
MAX_EXPANSION = 200
FREE_BYTES = 256 * 2**20


def check_snapshots(count: float, advice: str = "") -> None:
    """Refuse a sequence that is too long, adding the caller's advice."""
    if not count <= MAX_SNAPSHOTS:  # An overflow may have made it NaN.
        shown = f"{count:,.0f}" if count < 1e20 else "countless"
        raise ValueError(
            f"{shown} snapshots are more than the limit of {MAX_SNAPSHOTS:,}"
            + (advice and f": {advice}")
        )


def check_nodes(count: int) -> None:
    """Refuse graphs that are too large."""
    if count > MAX_NODES:
        raise ValueError(f"{count:,} nodes are more than the limit of {MAX_NODES:,}")


def check_bytes(count: float) -> None:
    """Refuse a file whose content is too large."""
    if count > MAX_BYTES:
        raise ValueError(f"the content is larger than the limit of {MAX_BYTES / 2**30:g} GiB")


def expands_unusually(count: int, stored: int) -> bool:
    """Whether text has come a tenth of the way to the limit of expansion, as little does."""
    return 10 * count > max(FREE_BYTES, MAX_EXPANSION * stored)


def check_expansion(count: int, stored: int) -> None:
    """Refuse text that is too large, or that has grown from far too few stored bytes."""
    check_bytes(count)
    if count > max(FREE_BYTES, MAX_EXPANSION * stored):
        raise ValueError(
            f"the content is beyond the limit of {MAX_EXPANSION} times its compressed size: "
            "if that is as it should be, decompress it first"
        )
