//! From copies of a few connected subgraphs to the counts of all induced ones.

/// `TRIPLES[a][b]` copies of class a lie within class b. The classes have 0 to 3 edges.
const TRIPLES: [[i8; 4]; 4] = [[1, 1, 1, 1], [0, 1, 2, 3], [0, 0, 1, 3], [0, 0, 0, 1]];

/// The same on four nodes.
const QUADRUPLES: [[i8; 11]; 11] = [
    [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],  // empty
    [0, 1, 2, 2, 3, 3, 3, 4, 4, 5, 6],  // one edge
    [0, 0, 1, 0, 0, 0, 1, 2, 1, 2, 3],  // two disjoint edges
    [0, 0, 0, 1, 3, 3, 2, 4, 5, 8, 12], // wedge
    [0, 0, 0, 0, 1, 0, 0, 0, 1, 2, 4],  // triangle
    [0, 0, 0, 0, 0, 1, 0, 0, 1, 2, 4],  // star
    [0, 0, 0, 0, 0, 0, 1, 4, 2, 6, 12], // path
    [0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 3],  // cycle
    [0, 0, 0, 0, 0, 0, 0, 0, 1, 4, 12], // paw
    [0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 6],  // diamond
    [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1],  // clique
];

/// The binomial coefficient, for k from 2 to 4 and n from 0 to 2³¹ (2⁶² if k is 2).
#[inline(always)]
pub fn choose(n: i128, k: usize) -> i128 {
    match k {
        2 => n * (n - 1) / 2,
        3 => n * (n - 1) * (n - 2) / 6,
        _ => n * (n - 1) * (n - 2) * (n - 3) / 24,
    }
}

/// Sums over one graph. Copies need not be induced. Those after `triangles` serve size 4 alone.
#[derive(Default)]
pub struct Census {
    pub edges: i128,
    pub wedges: i128,
    pub triangles: i128,
    pub stars: i128,
    pub cycles: i128,
    pub cliques: i128,
    /// Paths of three edges, and each triangle three times.
    walks: i128,
    twice_paws: i128,
    diamonds: i128,
}

impl Census {
    /// Starts from what the degrees settle.
    #[inline(always)]
    pub fn from_degrees(degrees: impl Iterator<Item = u32>, size: usize) -> Self {
        let (mut ends, mut twice_wedges, mut six_stars) = (0u64, 0u128, 0u128);
        for degree in degrees.map(u64::from) {
            let pairs = u128::from(degree * degree.saturating_sub(1));
            ends += degree;
            twice_wedges += pairs;
            if size == 4 {
                six_stars += pairs * u128::from(degree.saturating_sub(2));
            }
        }
        let (wedges, stars) = ((twice_wedges / 2) as i128, (six_stars / 6) as i128);
        Self { edges: i128::from(ends / 2), wedges, stars, ..Self::default() }
    }

    /// Adds the copies built around an edge, given its ends' degrees and the triangles on it.
    #[inline(always)]
    pub fn add_edge(&mut self, degrees: [u32; 2], triangles: u32) {
        let ([first, second], triangles) = (degrees.map(i64::from), i64::from(triangles));
        self.walks += i128::from((first - 1) * (second - 1));
        self.twice_paws += i128::from(triangles * (first + second - 4));
        self.diamonds += i128::from(triangles * (triangles - 1) / 2);
    }

    pub fn triples(&self, nodes: usize, induced: bool) -> [i128; 4] {
        let nodes = nodes as i128;
        let copies = [choose(nodes, 3), self.edges * (nodes - 2), self.wedges, self.triangles];
        if induced { induce(copies, &TRIPLES) } else { copies }
    }

    pub fn quadruples(&self, nodes: usize, induced: bool) -> [i128; 11] {
        let nodes = nodes as i128;
        let copies = [
            choose(nodes, 4),
            self.edges * choose((nodes - 2).max(0), 2),
            choose(self.edges, 2) - self.wedges,
            self.wedges * (nodes - 3),
            self.triangles * (nodes - 3),
            self.stars,
            self.walks - 3 * self.triangles,
            self.cycles,
            self.twice_paws / 2,
            self.diamonds,
            self.cliques,
        ];
        if induced { induce(copies, &QUADRUPLES) } else { copies }
    }
}

/// Back substitution, from the densest class down.
#[inline(always)]
fn induce<const CLASSES: usize>(
    mut counts: [i128; CLASSES],
    within: &[[i8; CLASSES]; CLASSES],
) -> [i128; CLASSES] {
    for class in (0..CLASSES).rev() {
        for denser in class + 1..CLASSES {
            counts[class] -= i128::from(within[class][denser]) * counts[denser];
        }
    }
    counts
}
