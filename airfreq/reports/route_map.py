"""The route map: great circles over coastlines, centred wherever the network lies."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from html import escape
from importlib.resources import files
from itertools import pairwise

import numpy as np
import pandas as pd

from airfreq.arrays import Floats
from airfreq.reports.drawing import BLUE, INK, ORANGE, picture, text
from airfreq.reports.formats import FLIGHTS

WIDTH, TALLEST, MARGIN = 960, 480, 36
MOST_ROUTES = 300
POINTS_PER_LEG = 33
#: The coastlines are too coarse for a view of fewer degrees of longitude.
NARROWEST = 24.0
#: Routes up to this length get a closer map, where there are enough of them to crowd the first.
SHORT_MILES, CROWD = 2600, 12
KEPT = "#8d97a3"


@dataclass(frozen=True)
class RouteMaps:
    """A map of the network and perhaps a closer one, with what they leave out."""

    whole: str
    close: str
    #: Routes beyond `MOST_ROUTES`.
    left_out: int
    #: Airports with no position, whose routes cannot be drawn.
    unplaced: list[str]


@dataclass(frozen=True)
class _View:
    """An equirectangular view. Longitudes run east from `seam`, where the world is cut."""

    seam: float
    west: float
    north: float
    per_longitude: float
    per_latitude: float
    height: float

    def place(self, points: Floats) -> Floats:
        x = (_east_of(self.seam, points[..., 0]) - self.west) * self.per_longitude
        return np.stack([x, (self.north - points[..., 1]) * self.per_latitude], axis=-1)


def route_maps(routes: pd.DataFrame, airports: pd.DataFrame) -> RouteMaps:
    """Draw `routes`, which have route, base, flights, change and miles, most important first."""
    known = airports.dropna(subset=["longitude", "latitude"])
    places = dict(zip(known["code"], known[["longitude", "latitude"]].to_numpy(), strict=True))
    flown = routes[(routes["flights"] > 0) | (routes["base"] > 0)]
    stops = [set(route.split("-")) for route in flown["route"]]
    placed = flown.loc[[codes <= places.keys() for codes in stops]]
    unplaced = sorted(set().union(*stops) - places.keys())
    drawn = placed.head(MOST_ROUTES)
    whole, scale = _map(drawn, places) if len(drawn) else ("", 0.0)
    near = drawn[drawn["miles"] <= SHORT_MILES]
    close, closer = _map(near, places) if len(near) >= CROWD else ("", 0.0)
    return RouteMaps(
        whole, close if closer > 1.7 * scale else "", len(placed) - len(drawn), unplaced
    )


def great_circle(start: Floats, end: Floats) -> Floats:
    """Points (longitude, latitude) along the shortest way between two such points."""
    longitude, latitude = np.radians([start, end]).T
    across = np.cos(latitude)
    ends = np.stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)], 1)
    angle = max(np.arccos(np.clip(ends[0] @ ends[1], -1, 1)), 1e-9)
    part = np.linspace(0, 1, max(3, min(POINTS_PER_LEG, int(angle * 40))))[:, None]
    x, y, z = (np.sin((1 - part) * angle) * ends[0] + np.sin(part * angle) * ends[1]).T
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=1))


def _map(routes: pd.DataFrame, places: dict[str, Floats]) -> tuple[str, float]:
    """The picture, and its pixels to a degree of latitude."""
    stops = [route.split("-") for route in routes["route"]]
    tracks = [
        np.vstack([great_circle(places[a], places[b]) for a, b in pairwise(codes)])
        for codes in stops
    ]
    codes = list(dict.fromkeys(code for route in stops for code in route))
    airports = np.array([places[code] for code in codes])
    view = _view(np.vstack(tracks), airports)
    most, thickest = routes[["flights", "base"]].max(axis=None), 5 if len(routes) < 40 else 3
    lines = []
    for row, track in zip(routes.itertuples(), tracks, strict=True):
        colour = BLUE if row.change > 0 else ORANGE if row.change < 0 else KEPT
        width = 0.5 + thickest * (max(row.flights, row.base) / most) ** 0.6
        dashes = ' stroke-dasharray="7 4"' if row.change < 0 else ""
        lines.append(
            f'<path d="{_track(view, track)}" stroke="{colour}" stroke-width="{width:.1f}"{dashes}>'
            f"<title>{escape(row.route)}: {FLIGHTS(row.base)} → {FLIGHTS(row.flights)} flights a "
            "week</title></path>"
        )
    spots = view.place(airports)
    dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in spots)
    labels = "".join(_labels(codes, spots))
    body = (
        f'<rect width="100%" height="100%" fill="#f4f8fb"/>{_land(view)}'
        # The most important routes are drawn last, and so on top.
        f'<g fill="none" stroke-opacity=".8">{"".join(reversed(lines))}</g>'
        f'<g stroke="#fff" stroke-width="3" paint-order="stroke">{labels}</g>'
        f'<path d="{dots}" stroke="{INK}" stroke-width="{thickest + 1}" stroke-linecap="round"/>'
    )
    return picture(WIDTH, round(view.height), "Route map", body), view.per_latitude


def _east_of(seam: float, longitude: Floats) -> Floats:
    return (longitude - seam) % 360 + seam


def _view(points: Floats, airports: Floats) -> _View:
    """Cut the world in the widest span of longitude that no route crosses, or has no airport."""
    for chosen in (points, airports):
        longitudes = np.sort(chosen[:, 0])
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        seam = float(longitudes[gaps.argmax()] + gaps.max() / 2) - 360
        if gaps.max() > 20:
            break
    east, north = _east_of(seam, points[:, 0]), points[:, 1]
    middle = (north.min() + north.max()) / 2
    squeeze = max(np.cos(np.radians(middle)), 0.6)
    per_latitude = min(
        (WIDTH - 2 * MARGIN) / max(np.ptp(east), NARROWEST) / squeeze,
        (TALLEST - 2 * MARGIN) / max(np.ptp(north), 1.0),
    )
    per_longitude = per_latitude * squeeze
    height = max(np.ptp(north) * per_latitude + 2 * MARGIN, 300)
    west = (east.min() + east.max() - WIDTH / per_longitude) / 2
    return _View(
        seam, west, middle + height / 2 / per_latitude, per_longitude, per_latitude, height
    )


def _track(view: _View, track: Floats) -> str:
    """A route that crosses the seam leaves at one side and comes back at the other."""
    points = view.place(track)
    jumps = np.abs(np.diff(points[:, 0], prepend=np.inf)) > 180 * view.per_longitude
    pens = np.where(jumps, "M", "L")
    return "".join(
        f"{pen}{x:.1f} {y:.1f}" for pen, (x, y) in zip(pens, points.tolist(), strict=True)
    )


def _labels(codes: list[str], spots: Floats) -> Iterator[str]:
    """Each airport's code beside it, in order of importance, wherever there is still room."""
    taken = np.empty((0, 2))
    for code, spot in zip(codes, spots, strict=True):
        centres = spot + np.array([(19, 0), (-19, 0), (0, 11), (0, -11)])
        on_labels = (np.abs(centres[:, None] - taken) < (29, 13)).all(axis=2).any(axis=1)
        on_airports = (np.abs(centres[:, None] - spots) < (16, 7)).all(axis=2).any(axis=1)
        # The first airport is usually the hub, and is named however crowded it is.
        free = centres[~on_labels & ~on_airports] if len(taken) else centres[[on_airports.argmin()]]
        if len(free):
            taken = np.vstack([taken, free[0]])
            yield text(free[0, 0], free[0, 1] + 4, code, "middle", bold=True, colour=INK)


@cache
def _rings() -> list[Floats]:
    """The outlines of the land, in degrees."""
    content = json.loads(files("airfreq.reports").joinpath("land.json").read_text("utf-8"))
    return [np.reshape(ring, (-1, 2)).cumsum(axis=0) / 10 for ring in content["rings"]]


def _land(view: _View) -> str:
    outlines, frame = [], np.array([WIDTH, view.height])
    for ring in _rings():
        for turn in (-720, -360, 0, 360):
            corner = (view.west - turn, view.north)
            points = (ring - corner) * (view.per_longitude, -view.per_latitude)
            if (points.max(axis=0) > 0).all() and (points.min(axis=0) < frame).all():
                # Points outside the frame fold onto its edge, where most of them coincide.
                points = np.rint(points.clip(-200, frame + 200)).astype(int)
                steps = np.diff(points, axis=0)
                path = " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist())) or "0 0"
                outlines.append(f"M{points[0, 0]} {points[0, 1]}l{path}z")
    return (
        f'<path d="{"".join(outlines)}" fill="#e2e4df" stroke="#c9cdc6" stroke-width=".6" '
        'stroke-linejoin="round" fill-rule="evenodd"/>'
    )
