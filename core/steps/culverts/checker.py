"""The hydraulics of an inventory, one crossing at a time."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf, isnan, nan

from ... import text
from ...catalog.criteria import Checks
from ...catalog.culvert_flags import CulvertFlags
from ...catalog.culverts import SizedCulvert, Sizing
from ...catalog.flags import raised
from ...catalog.flows import Floods
from ...catalog.hydraulics import CheckCulverts
from ...catalog.inventory import InventoryRow
from ...catalog.records import Number, or_nan
from ...errors import InputError
from ...files.tables.inventory import Inventory
from ...hydraulics.barrel import MIN_BARREL_SLOPE
from ...hydraulics.catalogue import Product
from ...hydraulics.channels import Rating
from ...hydraulics.checks import Check, Measures, at_most, checks_of, outside_height_m
from ...hydraulics.criteria import Criteria
from ...hydraulics.culvert import Culvert, Opening, Waterway
from ...hydraulics.hazards import may_silt
from ...hydraulics.sizes import Size, structure_named
from ...study.crossing import Crossing
from .criteria import overrides_in
from .design_floods import DesignFloods
from .designing import is_unsuited
from .ground import OTHER_DATUM_M, Grade
from .performance import capacities, check_records, described, judged, merged, performance_curve, performed, soil_of
from .routing import FloodRouting

SAME_GRADE_M = 0.005


@dataclass(frozen=True)
class KnownSite:
    """What a study knows of one crossing. All is missing for a crossing that is in no study."""

    crossing: Crossing
    bed_elev_m: float = nan
    bed_slope: float = nan
    grade: Grade | None = None
    channel: Rating | None = None


class _Contradiction(InputError):
    """The values of one crossing do not fit each other."""


class Checker:
    """A `row` is one of the inventory's. The rows of one crossing share its flow."""

    def __init__(
        self, inventory: Inventory, options: CheckCulverts, criteria: Criteria, routing: FloodRouting | None
    ) -> None:
        self.inventory = inventory
        self.on_own_datum: list[int] = []  # these rows have no level at all, so their inlets are put at 0
        self.without_datum: list[int] = []  # these have no inverts, at a crossing that has other levels
        self.refusals: list[InputError] = []  # one for each crossing whose rows contradict themselves
        self._rows = inventory.rows
        self._options = options
        self._criteria = criteria
        self._routing = routing
        of_options = overrides_in(options)
        self._soils = [soil_of(of_options | row.soil, options.culverts) for row in inventory.rows]

    def check(self, rows: list[int], site: KnownSite) -> Sizing:
        """Gives one culvert for each of a crossing's rows. Rows that contradict themselves are not computed."""
        try:
            return self._checked(rows, site)
        except _Contradiction as error:
            self.refusals.append(error)
            reason = str(error).removeprefix(f"{self.inventory.table.source}, ")
            return self._not_computed(rows, SizedCulvert(flags=site.crossing.flags), reason)

    def _not_computed(self, rows: list[int], common: SizedCulvert, of_crossing: str) -> Sizing:
        common = merged(common, SizedCulvert(flags=frozenset({CulvertFlags.not_computed})))
        reasons = [self.inventory.reasons[row] for row in rows]
        of_others = next(filter(None, reasons), of_crossing)  # they share a flow, which cannot then be divided
        return Sizing(culverts=tuple(common | SizedCulvert(reason=own or of_others) for own in reasons))

    def _checked(self, rows: list[int], site: KnownSite) -> Sizing:
        floods = self._floods(rows, site.crossing.floods)
        flow_m3s = floods.flow_m3s
        common = SizedCulvert(flow_m3s=flow_m3s, flags=site.crossing.flags)
        is_own_datum = isnan(site.bed_elev_m) and not any(self._rows[row].has_levels for row in rows)
        culverts = tuple(culvert for row in rows if (culvert := self._culvert(row, site, is_own_datum)))
        if len(culverts) < len(rows):
            if isnan(site.bed_elev_m) and not is_own_datum:
                self.without_datum += [row for row in rows if not self._rows[row].has_invert]
            return self._not_computed(rows, common, "has no invert to set against its other levels. Give one.")
        if is_own_datum:
            self.on_own_datum += rows
        middle_m = (culverts[0].inlet_invert_m + culverts[0].outlet_invert_m) / 2
        is_on_other_datum = abs(middle_m - site.bed_elev_m) > OTHER_DATUM_M
        if is_own_datum or (is_on_other_datum and site.grade and site.grade.source == "dem"):
            site = replace(site, grade=None)

        waterway = self._waterway(culverts, rows, site)
        allowed_hw_d = self._shared(rows, InventoryRow.max_hw_d, self._criteria.limits.max_hw_d)
        flags = {
            CulvertFlags.levels_differ: is_on_other_datum,
            CulvertFlags.not_computed: isnan(flow_m3s),
            CulvertFlags.free_outfall: waterway.channel is None and isnan(waterway.tailwater_elev_m),
            CulvertFlags.no_crest: waterway.crest is None,
        }
        capacity = capacities(waterway, allowed_hw_d, floods.by_period, flow_m3s)
        common = merged(common, capacity, SizedCulvert(return_period=floods.years, flags=raised(flags)))
        if waterway.crest:
            common |= SizedCulvert(crest_elev_m=waterway.crest.lowest_m, road_width_m=waterway.crest.width_m)
        if self._routing:
            common = merged(common, self._routing.route(site.crossing, waterway, flow_m3s, floods.years))

        records = []
        checks: list[Check] = []
        for index, row in enumerate(rows):
            record = merged(common, self._described(row, culverts[index]))
            if not isnan(flow_m3s):
                record, own = self._performed(record, row, waterway, index, floods, site)
                checks += own
            records.append(record)
        marked_m3s = flow_m3s, or_nan(capacity.capacity_m3s), max(floods.by_period.values(), default=nan)
        return Sizing(
            culverts=tuple(records), checks=check_records(checks), curve=performance_curve(waterway, marked_m3s)
        )

    def _shared(self, rows: list[int], field: Number, otherwise: float = nan) -> float:
        return self._one_value(rows, field.name, [self._rows[row][field] for row in rows], otherwise)

    def _one_value(self, rows: list[int], name: str, values: Iterable[float | None], otherwise: float) -> float:
        """Gives the one value that a crossing's rows have."""
        given = {value for value in values if value is not None}
        if len(given) > 1:
            table = self.inventory.table
            lines = " and ".join(str(table.rows[row][0]) for row in rows)
            raise _Contradiction(
                f"{table.source}, rows {lines}: have one crossing_id but differ in {name}. Give the whole crossing's "
                "value, or give each row its own crossing_id."
            )
        return given.pop() if given else otherwise

    def _floods(self, rows: list[int], of_study: Floods) -> DesignFloods:
        flow_m3s = self._shared(rows, InventoryRow.flow_m3s)
        years = self._shared(rows, InventoryRow.return_period)
        if isnan(flow_m3s):
            flow_m3s = or_nan(of_study.q_design)
            years = or_nan(of_study.return_period)
        by_period = {period: or_nan(flow) for period, flow in of_study.design_m3s.items()}
        for period in self._rows[rows[0]].floods_m3s:
            flows_m3s = [self._rows[row].floods_m3s[period] for row in rows]
            by_period[period] = self._one_value(rows, f"q{period:g}", flows_m3s, by_period.get(period, nan))
        by_period[years] = flow_m3s
        return DesignFloods(
            years, flow_m3s, {period: flow for period, flow in by_period.items() if not isnan(period + flow)}
        )

    def _culvert(self, row: int, site: KnownSite, is_own_datum: bool) -> Culvert | None:
        given = self._rows[row]
        length_m = or_nan(given.length_m)
        inlet_m = 0.0 if is_own_datum else or_nan(given.inlet_invert_m)
        outlet_m = or_nan(given.outlet_invert_m)
        if given.slope_pct is not None:
            fall_m = given.slope_pct / 100 * length_m
        else:  # it is NaN without a study
            fall_m = (MIN_BARREL_SLOPE if is_own_datum else max(site.bed_slope, MIN_BARREL_SLOPE)) * length_m
        if isnan(inlet_m):
            inlet_m = site.bed_elev_m + fall_m / 2 if isnan(outlet_m) else outlet_m + fall_m
        if isnan(outlet_m):
            outlet_m = inlet_m - fall_m
        opening = self.inventory.openings[row]
        if opening and given.embedment_m:
            opening = replace(opening, buried_m=given.embedment_m)
        if opening is None or isnan(length_m + inlet_m + outlet_m):
            return None

        return Culvert(opening, length_m, inlet_m, outlet_m, given.inlet_drop_m or 0.0)

    def _waterway(self, culverts: tuple[Culvert, ...], rows: list[int], site: KnownSite) -> Waterway:
        crest_m = self._shared(rows, InventoryRow.crest_elev_m)
        if isnan(crest_m):  # the road is no higher than over the barrel with the least cover
            covers = zip(culverts, (self._rows[row].crown_cover_m for row in rows), strict=True)
            levels_m = [
                own.inlet_invert_m + own.opening.rise_m + cover_m for own, cover_m in covers if cover_m is not None
            ]
            crest_m = min(levels_m, default=nan)
        if crest_m < min(culvert.inlet_invert_m for culvert in culverts):
            table = self.inventory.table
            column = table.require(InventoryRow.crest_elev_m.name)
            raise _Contradiction(str(table.error(rows[0], column, "is below the inlet. Give a level, not a height.")))
        # A schedule repeats the study's level, and the study knows how the road falls from there.
        is_of_study = isnan(crest_m) or (site.grade and abs(crest_m - site.grade.elev_m) < SAME_GRADE_M)
        grade = site.grade if is_of_study else Grade("field", crest_m)
        crest = None
        if grade:
            width_m = self._shared(rows, InventoryRow.road_width_m, self._options.road_width_m)
            length_m = self._shared(rows, InventoryRow.crest_length_m)
            crest = grade.crest(
                width_m, self._options.road_surface, length_m, self._shared(rows, InventoryRow.weir_coefficient)
            )
        tailwater_m = self._shared(rows, InventoryRow.tailwater_elev_m)
        return Waterway(culverts, crest, tailwater_m, site.channel, self._soils[rows[0]].drop_m)

    def _named_structure(self, row: int, opening: Opening) -> str | None:
        """Gives the row's own word for the structure, if that fits its shape."""
        table = self.inventory.table
        column = table.find(SizedCulvert.structure.name)
        named = None if column is None else structure_named(text.plain(table.rows[row][1][column]))
        return named if named in opening.inlet.shape.structures else None

    def _described(self, row: int, culvert: Culvert) -> SizedCulvert:
        given = self._rows[row]
        structure = self._named_structure(row, culvert.opening) or culvert.opening.inlet.shape.structures[0]
        flags = {
            CulvertFlags.barrel_assumed: self.inventory.assumed[row],
            CulvertFlags.inverts_assumed: None in (given.inlet_invert_m, given.outlet_invert_m),
        }
        return merged(described(culvert, structure, self._criteria.limits), SizedCulvert(flags=raised(flags)))

    def _product(self, row: int, opening: Opening) -> Product:
        """The limits of fill and cover are those of a kind of structure, so they hold only if the row names one."""
        if (structure := self._named_structure(row, opening)) is None:
            return Product(opening.inlet.shape.structures[0], opening, 0, 0, inf, 0)
        size = Size(structure, opening.span_m, opening.rise_m, opening.barrels)
        return replace(self._criteria.catalogue.product_of(size), opening=opening)

    def _performed(
        self, record: SizedCulvert, row: int, waterway: Waterway, index: int, floods: DesignFloods, site: KnownSite
    ) -> tuple[SizedCulvert, list[Check]]:
        limits = self._criteria.limits
        rules = self._criteria.rules
        culvert = waterway.culverts[index]
        performance = waterway.at(floods.flow_m3s)
        record = merged(record, performed(waterway, index, performance, self._soils[row], limits, rules))
        flow = performance.culverts[index]
        blocked = waterway.at(floods.flow_m3s / (1 - limits.blockage)) if limits.blockage else performance
        level_m = blocked.headwater_elev_m
        hw_d = culvert.hw_d(level_m, blocked.culverts[index])
        check_m3s = floods.by_period.get(limits.check_years)
        in_check_flood = None if check_m3s is None else waterway.at(check_m3s)
        road_m = waterway.crest.lowest_m if waterway.crest else nan
        # Where the road falls away from the crossing, its level over the barrel is higher than its lowest.
        over_barrel_m = self._rows[row].crest_elev_m or (
            site.grade.elev_m if site.grade and self._rows[row].crown_cover_m is None else road_m
        )
        rise_m = culvert.opening.rise_m
        product = self._product(row, culvert.opening)
        given = self._rows[row]
        is_from_cover = given.crown_cover_m is not None and not given.crest_elev_m  # which was measured outside
        top_m = rise_m if is_from_cover else outside_height_m(product, rules)
        measures = Measures(
            headwater=[at_most(Checks.headwater, hw_d, or_nan(record.allowed_hw_d))],
            freeboard_m=road_m - level_m,
            check_freeboard_m=road_m - in_check_flood.headwater_elev_m if in_check_flood else nan,
            cover_m=over_barrel_m - culvert.inlet_invert_m - top_m,
            fill_m=over_barrel_m - (culvert.inlet_invert_m + culvert.outlet_invert_m) / 2 - rise_m,
            bearing_kpa=or_nan(self._rows[row].bearing_kpa),
            velocity_ms=flow.outlet_velocity_ms,
            slope=culvert.slope,
            is_outlet_protected=record.protection != "dissipator",
            length_m=culvert.length_m,
            under_road_m=or_nan(given.road_width_m),
        )
        checks = checks_of(measures, product, limits, rules)

        has_drop_inlet = bool(self._rows[row].inlet_drop_m)
        channel_ms = site.channel.velocity_ms(floods.flow_m3s) if site.channel and not has_drop_inlet else 0.0
        bed_slope = 0.0 if has_drop_inlet else site.bed_slope
        flags = {
            CulvertFlags.silting_risk: flow.flow_m3s > 0
            and may_silt(culvert, flow.outlet_velocity_ms, bed_slope, channel_ms),
            CulvertFlags.check_overtops: in_check_flood and in_check_flood.road_m3s > 0,
            CulvertFlags.unsuited_structure: is_unsuited(check.criterion for check in checks if not check.passes),
        }
        return judged(merged(record, SizedCulvert(flags=raised(flags))), checks), checks
