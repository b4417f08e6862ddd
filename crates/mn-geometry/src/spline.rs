//! Quadratic B-splines on the logical coordinate ζ.

/// The three shape functions that are not zero at one ζ: with k = round(ζ) and x = ζ − k,
/// S_{k∓1} = ½(½ ∓ x)² and S_k = ¾ − x².
///
/// ```
/// let shape = mn_geometry::Shape::at(3.5 - 1e-12);
/// assert_eq!(shape.node, 3);
/// assert!((shape.weights()[1] - 0.5).abs() < 1e-9);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The nearest node, k.
    pub node: usize,
    /// The offset from it, x, within ±½.
    pub offset: f64,
}

impl Shape {
    /// The shapes at `zeta`, which must not be negative.
    #[inline]
    pub fn at(zeta: f64) -> Self {
        let node = (zeta + 0.5) as u32;
        Self { node: node as usize, offset: zeta - f64::from(node) }
    }

    /// S at nodes k − 1, k and k + 1.
    #[inline]
    pub fn weights(self) -> [f64; 3] {
        Self::spread([1.0, self.offset, self.offset * self.offset])
    }

    /// dS/dζ at nodes k − 1, k and k + 1.
    #[inline]
    pub fn slopes(self) -> [f64; 3] {
        [self.offset - 0.5, -2.0 * self.offset, self.offset + 0.5]
    }

    /// Σ g S at nodes k − 1, k and k + 1, from the sums Σ g, Σ g x and Σ g x² over the particles nearest to k.
    #[inline]
    pub fn spread([total, first, second]: [f64; 3]) -> [f64; 3] {
        let even = 0.125 * total + 0.5 * second;
        [even - 0.5 * first, 0.75 * total - second, even + 0.5 * first]
    }
}

/// A spline near one node, as the coefficients of 1, x and x².
#[derive(Clone, Copy, Debug)]
pub struct Quadratic(pub [f64; 3]);

impl Quadratic {
    /// From the values at nodes k − 1, k and k + 1.
    #[inline]
    pub fn through([left, centre, right]: [f64; 3]) -> Self {
        let curvature = 0.5 * ((right - centre) - (centre - left));
        Self([centre + 0.25 * curvature, 0.5 * (right - left), curvature])
    }

    /// The value at offset `x`.
    #[inline]
    pub fn value(self, x: f64) -> f64 {
        self.0[0] + x * (self.0[1] + x * self.0[2])
    }

    /// The derivative by ζ at offset `x`.
    #[inline]
    pub fn slope(self, x: f64) -> f64 {
        self.0[1] + 2.0 * x * self.0[2]
    }
}
