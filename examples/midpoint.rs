pub fn midpoint(lo: u32, hi: u32) -> u32 {
    (lo + hi) / 2
}

pub fn mended(lo: u32, hi: u32) -> u32 {
    lo.min(hi) + lo.abs_diff(hi) / 2
}
