//! What a formula may be written in, so that it serves one particle and a vector of them alike.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{ExtractToken, SimdFloatElement};

/// A number, or a vector of numbers.
pub(crate) trait Lane:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
}

impl<T> Lane for T where
    T: Copy
        + Add<Output = T>
        + Sub<Output = T>
        + Mul<Output = T>
        + Div<Output = T>
        + Add<f64, Output = T>
        + Mul<f64, Output = T>
{
}

/// A single or a double.
pub(crate) trait Float: SimdFloatElement + Into<f64> {
    fn of(number: f64) -> Self;
}

impl Float for f32 {
    #[inline(always)]
    fn of(number: f64) -> Self {
        number as Self
    }
}

impl Float for f64 {
    #[inline(always)]
    fn of(number: f64) -> Self {
        number
    }
}

/// A vector of either, which the formulas that are written with doubles can take.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<V>(pub(crate) V);

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<S: Simd, V: ExtractToken<S = S> + SimdFloat<S, Element: Float>> $name for Lanes<V> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd, V: ExtractToken<S = S> + SimdFloat<S, Element: Float>> $name<f64> for Lanes<V> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(V::Element::of(other)))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, V: ExtractToken<S = S> + SimdFloat<S, Element: Float>> Lanes<V> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, number: f64) -> Self {
        Self(V::splat(simd, V::Element::of(number)))
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, values: &[V::Element], first: usize) -> Self {
        Self(V::from_slice(simd, &values[first..first + V::LEN]))
    }

    #[inline(always)]
    pub(crate) fn store(self, values: &mut [V::Element], first: usize) {
        self.0.store_slice(&mut values[first..first + V::LEN]);
    }
}
