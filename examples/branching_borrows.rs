//! What a reference borrows depends on the branch taken, and so does the point where it expires.

pub struct Tanks {
    pub port: u32,
    pub starboard: u32,
}

pub fn burn_fuel(mut tanks: Tanks, mut reserve: u32) -> (Tanks, u32) {
    let fuller = if tanks.port > tanks.starboard {
        &mut tanks.port
    } else {
        &mut tanks.starboard
    };
    let source = if reserve > *fuller {
        tanks.port = 0; // On this branch, `fuller` must have expired.
        &mut reserve
    } else {
        &mut *fuller // On this one, it lives on.
    };
    *source /= 2;
    (tanks, reserve)
}
