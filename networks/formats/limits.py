"""How much one upload may hold. Each limit is well above what a city needs."""

from pathlib import Path

from networks.messages import InputError, Text

MAX_UPLOAD_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 2 * 2**30
MAX_ARCHIVE_MEMBERS = 5_000
MAX_LAYERS = 200
MAX_FEATURES = 1_000_000
MAX_VERTICES = 10_000_000
MAX_VALUES = 60_000_000  # features times fields
MAX_TEXT = 100  # characters of an id or a material
MAX_TRANSMITTERS = 2_000
MAX_FINDINGS_OF_A_KIND = 20_000
MAX_SAMPLES = 100_000_000

FEATURES = Text("features", "要素数")
VERTICES = Text("vertices", "顶点数")
VALUES = Text("attribute values", "属性值个数")
LAYERS = Text("layers", "图层数")


def require_within(amount: int, limit: int, what: Text) -> None:
    """Refuse an `amount` above `limit`. `what` is the plural of the thing counted."""
    if amount > limit:
        raise InputError(
            f"The file has {amount:,} {what.en} or more, and the limit is {limit:,}. Split it into smaller files.",
            f"文件的{what.zh}至少为 {amount:,}，超过上限 {limit:,}。请拆分为较小的文件。",
        )


def check_upload(path: Path) -> None:
    """Refuse an empty or oversized file before any of it is read."""
    with path.open("rb") as file:
        size = file.seek(0, 2)
    if size == 0:
        raise InputError("The file is empty. Export or copy it again.", "文件为空。请重新导出或复制。")
    require_within(size, MAX_UPLOAD_BYTES, Text("bytes", "字节数"))
