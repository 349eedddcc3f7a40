"""Which solver to pick, and where all of them stop."""

SOLVERS = [
    ("Upwind sails: shape, cloth and rig loads", "`vlm`", "Friction and stall"),
    ("Sails near stall; drag; the best trim", "`sectional`", "Cross-flow in the boundary layer"),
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
            "Spinnakers, and any sail that works by drag, have separated flow that none of the aero"
            " solvers describes. The cases tested reach 60 deg of apparent wind.",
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
            "It is linear elastic, and the presets are estimates. No flying shape here has been"
            " compared with a measured one.",
        ),
    ]
    page.table(["", "Limit"], limits)
