//! Times the fused Weibull pass against a bare vector `exp` over as many rows times components.
//!
//! It prints a CSV row for each instruction set. bench/run.R runs it.

use maskedcauses_core::family::WEIBULL;
use maskedcauses_core::model::Model;
use maskedcauses_core::numeric::simd::{InstructionSet, LANES, Lanes, Pack};
use maskedcauses_core::runner::Runner;
use maskedcauses_core::simulate::{Design, Scheme, Stream};
use pulp::{Simd, WithSimd};
use std::hint::black_box;
use std::time::Instant;

const ROWS: usize = 100_000;

struct BareExp<'a>(&'a [Lanes], &'a mut [Lanes]);

impl WithSimd for BareExp<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (x, result) in self.0.iter().zip(self.1) {
            *result = Pack::load(simd, x).exp().lanes;
        }
    }
}

fn median_seconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let began = Instant::now();
        work();
        began.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> = (0..301).map(time).collect();
    times.sort_by(f64::total_cmp);
    times[150]
}

fn main() {
    let model = Model::new(&[&WEIBULL; 3]);
    let values = vec![0.7, 200.0, 1.0, 150.0, 2.0, 100.0];
    // No censoring, so that no rows collapse.
    let design = Design {
        values: values.clone(),
        n: ROWS,
        conditions: Default::default(),
        p: 0.3,
        scheme: Scheme::Continuous { tau: f64::INFINITY },
    };
    let input = vec![[0.3; LANES]; ROWS / LANES];
    let mut output = input.clone();
    println!("instructions,pass,exp");
    for instructions in InstructionSet::available() {
        let runner = Runner { instructions, ..Runner::default() };
        let likelihood = design
            .likelihood(&model, &mut Stream::new(1), &runner)
            .ok()
            .flatten()
            .expect("finite times");
        let pass = median_seconds(|| {
            drop(black_box(likelihood.at_values(&model, &values, true, &runner)))
        });
        let bare = median_seconds(|| {
            (0..3)
                .for_each(|_| instructions.run(BareExp(black_box(&input), black_box(&mut output))))
        });
        println!("{},{pass},{bare}", instructions.name);
    }
}
