"""Read a network file of any kind."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from networks.formats import limits
from networks.formats.epanet import load_model, model_network
from networks.formats.gis import gis_network
from networks.formats.imported import ImportedNetwork
from networks.formats.mapping import make_plan
from networks.formats.options import DEFAULT_OPTIONS, ImportOptions
from networks.formats.source import Source, is_network_file, open_source
from networks.messages import InputError, Text
from networks.physics.arrays import Progress, no_progress
from networks.physics.findings import Finding

__all__ = ["ImportedNetwork", "chosen_model", "is_network_file", "read_network"]


def read_network(
    path: Path, options: ImportOptions = DEFAULT_OPTIONS, progress: Progress = no_progress
) -> ImportedNetwork:
    """Whatever is unusable or truly ambiguous raises InputError, with a question where an option would settle it."""
    source = open_source(path, options.encoding)
    progress(0.2)
    model = chosen_model(source, options)
    if model is None:
        imported = gis_network(make_plan(source.layers, options), options, progress)
    else:
        imported = model_network(load_model(source.models[model], options.encoding), options)
    unread = [name for name in source.models if name != model] + [layer.name for layer in source.layers if model]
    texts = [
        Text(f"{name} was not read. Name it in layers to use it.", f"未读取 {name}。如需使用，请在 layers 中指定。")
        for name in unread
    ]
    return replace(imported, findings=_capped([*(Finding("left_out", text) for text in texts), *imported.findings]))


def chosen_model(source: Source, options: ImportOptions) -> str | None:
    """The EPANET file to read, or None for the GIS layers. A model in a zip is chosen like a layer."""
    names = [name for name in source.models if name in (options.layers or ())]
    if not names and not any(len(layer.lines[1]) for layer in source.layers):
        names = list(source.models)
    if len(names) > 1:
        raise InputError(
            f"The zip holds several models. Set layers in the mapping to one of: {', '.join(names)}.",
            f"压缩包中有多个模型。请在映射的 layers 中选择一个：{'、'.join(names)}。",
            {"option": "layers", "choices": names},
        )
    return names[0] if names else None


def _capped(findings: list[Finding]) -> tuple[Finding, ...]:
    seen, kept = Counter[str](), []
    for finding in findings:
        seen[finding.kind] += 1
        if seen[finding.kind] <= limits.MAX_FINDINGS_OF_A_KIND:
            kept.append(finding)
    for kind, count in seen.items():
        if (more := count - limits.MAX_FINDINGS_OF_A_KIND) > 0:
            kept.append(
                Finding(kind, Text(f"{more:,} more of this kind are not listed.", f"另有 {more:,} 条同类记录未列出。"))
            )
    return tuple(kept)
