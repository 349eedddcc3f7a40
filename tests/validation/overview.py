"""Which solver to pick, and where all of them stop."""

SOLVERS = [
    ("Upwind sails: shape, cloth and rig loads", "`vlm`", "Friction and stall"),
    ("Sails near stall; drag; the best trim", "`sectional`", "Cross-flow in the boundary layer"),
    ("Spinnakers, and any sail on a run", "`sectional`", "The luff's unsteady flapping"),
    ("Kites, wingsails, slender wings; large sweeps", "`lifting_line`", "Low aspect ratios"),
    ("Pressure on a thick wing or rudder", "`panel`", "Friction, unless under `sectional`"),
    ("A test of the cloth alone", "`pressure`", "Any flow"),
    ("Any cloth, film or plate", "`shell`", "The wrinkles' own shape"),
    ("Thin cloth, more quickly", "`membrane`", "Bending"),
    ("The design shape, for comparison", "`rigid`", "Any deflection"),
]


def write(page):
    page.heading("Validation", 1)
    page.text("""Our results beside closed forms, peers, experiments and papers. This page and its
        plots are written by `python tests/validation/regenerate.py`. The peers' tables are in
        `tests/data/`. The measurements are not ours to ship: `tests/data/README.md` gives the
        source of each, and the peers' versions and set-ups.""")
    page.heading("Which solver")
    page.table(["For", "Pick", "It leaves out"], SOLVERS)
    page.heading("Where every model stops")
    limits = [
        (
            "Downwind sails",
            "Their flow is separated, and `sectional` describes it by an empirical model that is"
            " fitted to rating coefficients. No other solver describes it at all.",
        ),
        (
            "Deep stall",
            "Beyond mild separation the sections follow an empirical curve towards a flat plate."
            " Trust the trend, not the figure. `vlm` and `panel` never stall, and warn of it.",
        ),
        (
            "Unsteady flow",
            "Everything is steady: no gusts, pumping, flutter or inertia. Rates of turn only change"
            " the onset wind.",
        ),
        ("The rest of the boat", "Hull, crew and rigging neither turn the flow nor add windage."),
        (
            "Cloth",
            "It is linear elastic, and the presets are estimates. Few flying shapes have been"
            " compared with measured ones: a latex wing, and one spinnaker.",
        ),
    ]
    page.table(["", "Limit"], limits)
