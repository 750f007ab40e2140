"""`streams`: the Strahler network."""

from ..catalog.crossings import SiteOptions
from ..catalog.terrain import STREAMS, Streams
from ..catchments.network import extract_network, stream_threshold_m2
from ..steps.terrain.catchments import streams_of
from ..steps.terrain.routed_site import route_site
from ..study.codec import frame_of
from ..study.run_info import RunInfo, option_rows
from .job import Job


def run(job: Job[Streams]) -> None:
    site = route_site(SiteOptions.with_defaults(job.options), job.feedback.part(0, 0.7))
    flow = site.routed_throughout()
    job.feedback.progress(0.7, "Ordering the streams")
    threshold_m2 = stream_threshold_m2(flow.grid, job.options.stream_threshold_ha)
    streams = frame_of(STREAMS, [streams_of(site, extract_network(flow, threshold_m2))], flow.grid.crs)
    if streams.empty:
        job.feedback.warn(f"No stream drains {threshold_m2 / 1e4:g} ha. Lower --stream-threshold-ha.")
    job.save_layers(job.options.out, {STREAMS.name: streams}, RunInfo(tuple(option_rows(job.tool.name, job.options))))
