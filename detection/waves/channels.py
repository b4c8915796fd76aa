"""A file's pressures as a recording: one channel for each transmitter."""

from collections.abc import Sequence

from detection.formats.matching import match_channels
from detection.formats.series import Channel, Series
from detection.waves.traces import LOWEST_RATE_HZ, sample_rate_hz
from networks.messages import InputError, Text

_LISTED = 20


def pressure_channels(series: Series, transmitters: Sequence[str]) -> tuple[dict[str, Channel], list[Text]]:
    """The channels by transmitter, and all warnings. A file that could show no wave is refused, not called quiet."""
    pressures = [channel for channel in series.channels if channel.quantity == "pressure"]
    channels, unmatched = match_channels(pressures, transmitters)
    if not channels:
        found = ", ".join(channel.name for channel in series.channels[:_LISTED])
        wanted = ", ".join(transmitters[:_LISTED])
        raise InputError(
            f"No pressure column matches a transmitter. The file has {found}; the network has {wanted}. Rename either.",
            f"没有任何压力列与变送器对应。文件中有 {found}；管网中有 {wanted}。请修改其中一方的名称。",
        )
    if all(
        sample_rate_hz(channel.time_s) < LOWEST_RATE_HZ or len(channel.time_s) < 16 for channel in channels.values()
    ):
        raise InputError(
            "The samples are too few or too far apart to show a wave. Record several seconds at 20 Hz or more.",
            "采样点太少或间隔太大，无法显示压力波。请以 20 Hz 以上的采样率记录数秒。",
        )
    warnings = list(series.warnings)
    if left := ", ".join(unmatched[:_LISTED]):
        warnings.append(Text(f"These columns match no transmitter: {left}.", f"以下列没有对应的变送器：{left}。"))
    return channels, warnings
