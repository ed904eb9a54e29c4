//! Cleaning up after faer's kernels.

/// Clears the upper halves of the vector registers. Call it after each of faer's kernels.
///
/// On x86 they leave those halves in use, and plain arithmetic then runs several times slower.
pub fn clear_vector_registers() {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        simd.avx._mm256_zeroupper();
    }
}
