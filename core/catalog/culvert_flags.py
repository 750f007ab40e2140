"""The flags of `size-culverts` and `check-culverts`."""

from .flags import Flag, Weight


class CulvertFlags:
    nothing_fits = Flag(
        "Needs a bridge or a special study",
        "No size in the catalogue passes the flood on this ground and under this fill.",
        "Design a bridge or make a special study; or add sizes that are larger, or that bear more fill.",
    )
    grade_too_low = Flag(
        "Road too low",
        "No size, or not the typed one, fits under the road. It needs the grade, and any sag, at `min_grade_m`.",
        "Raise the grade, or add lower and wider sizes to the catalogue.",
    )
    needs_diversion = Flag(
        "Needs a diversion or a deep drop inlet",
        "The road lies below the stream's bed, by more than a drop inlet of the allowed depth can mend.",
        "On gentle ground, lead the stream along to a place with enough height. Otherwise raise the grade, or design "
        "a deep drop inlet.",
    )
    no_culvert = Flag(
        "No culvert: tunnel or bridge",
        "The road is tagged as a tunnel or a bridge here, or lies over 10 m below the stream.",
        "Check a bridge's opening for the design flow. If the road is in a cutting, the stream must be diverted.",
    )
    fails_criteria = Flag(
        "Fails a criterion",
        "The culvert does not meet one of the criteria, which no other flag names.",
        "See its table of pass and fail, and its alternatives.",
    )
    outlet_chute = Flag(
        "Outlet on the fill",
        "The hillside is too steep for a barrel on the ground. The relief culvert runs from the ditch to the side of "
        "the fill.",
        "Design a chute down the fill, and a basin at its foot: the riprap is sized only for the barrel's outflow.",
    )
    drop_inlet = Flag(
        "Drop inlet",
        "The inlet lies below the stream's bed, to flatten the barrel or to pass under a low road.",
        "Design the drop structure, and guard it against blocking. Fish cannot pass it.",
        Weight.NOTE,
    )
    sized_by_fill = Flag(
        "Size set by the fill",
        "The fill or the ground rules out the sizes that the flood needs, and the one given is over twice as large.",
        "Have a smaller barrel designed for this fill, and add it to the catalogue with the fill that it bears.",
    )
    levels_differ = Flag(
        "Levels disagree",
        "The given bed is over 5 m from the DEM's, whose road level was then not used; or the tailwater is that far "
        "below the outlet.",
        "Check that all are levels, not depths, on one datum and in metres.",
    )
    undersized = Flag(
        "Too small",
        "The flow is more than the culvert's capacity at the allowed headwater.",
        "Take a larger size, or count the ponding with `check-culverts --route`.",
    )
    unsuited_structure = Flag(
        "Structure unsuited",
        "The typed structure is not made for this depth of fill, or asks more of the ground than it bears.",
        "Choose another, or have this one designed for the site.",
    )
    overtops = Flag(
        "Design flood overtops", "Water passes over the road at the flow that was checked.", "Enlarge the culvert."
    )
    check_overtops = Flag(
        "Check flood overtops",
        "The check flood passes over the road.",
        "Raise the grade to `check_grade_m`, take a larger size, or armour the fill.",
    )
    low_road_in_pond = Flag(
        "Pond too high for the road further along",
        "The freeboard is too small away from the culvert, along its pond or where that spills; or a neighbour's "
        "spill raises this pond.",
        "Enlarge the culvert whose water spills, raise the low part of the road, or allow a higher ditch block.",
    )
    pond_spills = Flag(
        "Design flood spills along the road",
        "No ditch block can keep the design flood at this crossing. Part of it runs along the road: see `spills_to`.",
        "Check that the ditch carries it, and who is flooded. Or design a longer bank, or more openings.",
    )
    ditch_block = Flag(
        "Ditch block",
        "A block across the ditch keeps the flood at this crossing. The design depends on it: see `ditch_blocks`.",
        "Build it with the culvert, and pave its crest.",
        Weight.NOTE,
    )
    no_check_flow = Flag(
        "No check flood",
        "The rainfall lacks the check flood's return period, so that check was not made.",
        "Add it to the rainfall and the return periods.",
    )
    not_computed = Flag(
        "Not computed",
        "The culvert's flow, size or levels are missing, so some of its results are NULL.",
        "See the other flags, and an inventory's field reason. Fill in what is missing.",
        Weight.STOP,
    )
    silting_risk = Flag(
        "May silt up",
        "There are many low barrels, or the barrel is flatter or slower than its channel.",
        "Prefer one wide opening on the stream's own slope, and plan for cleaning.",
    )
    debris_risk = Flag(
        "Debris likely",
        "The stream is steep and its catchment rugged, or you said so. Sizing allows less headwater.",
        "Look for boulders and timber on site, and consider a rack. If there are none, type no into a field `debris`.",
    )
    alluvial_fan = Flag(
        "Alluvial fan",
        "The stream leaves steep ground and has no valley here, so it may change its course.",
        "Check on site. Give a fan several openings, or train the stream to one.",
    )
    backwater = Flag(
        "In the next culvert's pond",
        "The pond behind the next crossing down stands above this culvert's outflow, and is its tailwater.",
        "A larger culvert down there would lower it.",
        Weight.NOTE,
    )
    steep_barrel = Flag(
        "Steep barrel",
        "The barrel is steeper than the criteria allow, and a drop inlet of the allowed depth does not mend that.",
        "Anchor it and protect it from abrasion, or design a stepped barrel or a chute.",
    )
    adverse_slope = Flag(
        "Barrel slopes backwards",
        "The outlet invert is higher than the inlet invert.",
        "Check that the two have not been exchanged.",
    )
    high_skew = Flag(
        "High skew",
        "The stream meets the road at more than 60° from square. The barrel was laid at 45°.",
        "Realign the stream, or give `barrel_skew_deg`.",
    )
    needs_dissipator = Flag(
        "Needs a dissipator",
        "The outflow is faster than the criteria allow, or too violent for a riprap apron or basin.",
        "Design a stilling basin, or take a rougher or flatter barrel.",
    )
    high_headwater = Flag(
        "Very high headwater",
        "The headwater is over three rises, beyond the tests behind the inlet equations.",
        "Treat the level as an estimate, and check the fill as a dam.",
    )
    barrel_assumed = Flag(
        "Inlet or roughness assumed",
        "The inventory gives no inlet or no Manning's n. A headwall or wingwalls, or the inlet's usual n, was assumed.",
        "Fill in `inlet` and `manning_n`: a corrugated or projecting pipe passes much less.",
    )
    not_routed = Flag(
        "Flood not routed",
        "The crossing has no hydrograph, or no storage table on the culvert's datum, so its flood was not routed.",
        "Give `--hydrograph` and `--storage`, or the results of `run` as `--crossings`.",
    )
    grade_assumed = Flag(
        "Grade and length assumed",
        "The road's level is not known. It was taken as the lowest that keeps the check flood off it, or the DEM's "
        "if that is higher.",
        "Give the road Z values, `--profile`, or a field `crest_elev_m`. The length and the type depend on it.",
        Weight.NOTE,
    )
    inverts_assumed = Flag(
        "Inverts from the DEM",
        "The inverts lie on the DEM's stream bed, at a slope of at least 0.3 %; or, without one, on a bed at level 0.",
        "Survey the bed, and give `inlet_invert_m` and `outlet_invert_m`.",
        Weight.NOTE,
    )
    bearing_assumed = Flag(
        "Bearing capacity assumed",
        "The ground was assumed to bear `min_bearing_kpa`.",
        "Give `--bearing-kpa`, or a field of that name.",
        Weight.NOTE,
    )
    free_outfall = Flag(
        "Free outfall",
        "There is neither a tailwater level nor a section, so nothing was taken to hold the water back.",
        "Give `tailwater_elev_m`.",
        Weight.NOTE,
    )
    no_crest = Flag(
        "No road level",
        "The road's level is not known, so the headwater is what it would be if no water passed over the road.",
        "Give `crest_elev_m`.",
        Weight.NOTE,
    )
    apron_extrapolated = Flag(
        "Apron extrapolated",
        "The apron equation is for pipes of up to 1.5 m. It was applied to the flow in a width of one rise.",
        "Compare with a riprap basin.",
        Weight.NOTE,
    )
