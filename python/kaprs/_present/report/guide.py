"""What the report tells a reader who does not know the method."""

SCAN = (
    "Each point tries one place for the change, and scores how unlike the snapshots before it are "
    "to those after it. The peak is the best place."
)
ACTIVITY = " The test looks at more than this one figure, so a change need not show in it."
CONFIDENCE = " The shaded places cannot be ruled out."
EFFECTS = (
    "These figures describe the data and test nothing.",
    "An effect runs from -1 (a clean fall) through 0 (no difference) to 1 (a clean rise).",
)
MATRICES = (
    "Each cell compares two snapshots: yellow for alike, and dark blue for unlike. Time runs "
    "rightwards and downwards. A change shows as blocks, and frames mark the segments."
)

METHOD = (
    "The method is that of Sun and Chen, “KAP-CPD: Kernel Aggregation for Change-Point Detection "
    "in Dynamic Networks”."
)

_KERNELS = {
    "gaussian": "compares snapshots entry by entry, so it sees which edges are present",
    "laplacian": "compares snapshots entry by entry, with less regard to extreme values",
    "graphlet": "compares counts of small patterns such as triangles, whoever is in them",
    "degree": "compares how active each node is",
    "communit": "compares how strong each community is",
    "totals": "compares the number of edges and their total weight",
    "random_walk": "compares the numbers of walks of each length",
    "shortest_path": "compares how many steps apart the nodes are",
    "weisfeiler_lehman": "compares the shapes of the nodes' neighbourhoods",
}

TERMS = {
    "Snapshot": "The network at one time. Snapshots are numbered from 0, and a change is dated by "
    "the first snapshot after it.",
    "Score": "How much more alike the snapshots are within each side than across the two. It has "
    "no unit, and means something only beside the scores that chance gives.",
    "p-value": "How often a score this high would arise if nothing had changed. A small one is "
    "evidence of a change. It does not say that the change is large, or what caused it, and a "
    "large one does not prove that nothing changed.",
}
INDEPENDENT = (
    "That snapshots are independent while nothing changes. A slow drift, or edges that persist "
    "from one snapshot to the next, can be reported as a change."
)
DEPENDENT = (
    "That snapshots far enough apart are independent while nothing changes. A slow drift can be "
    "reported as a change."
)


def about_kernels(names: tuple[str, ...]) -> str:
    """What a kernel is, and what those that are known by name compare."""
    known = (
        f"“{name}” {said}." for name in names for stem, said in _KERNELS.items() if stem in name
    )
    return " ".join(["One way to say how alike two snapshots are.", *known])
