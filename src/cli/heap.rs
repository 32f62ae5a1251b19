//! Makes the C library give freed memory back.

/// Left alone, glibc learns to keep up to 64 MB in each of its heaps, and the index is written by a
/// new thread, on another heap, after each commit: a million records left 1.4 GB behind.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(
    unsafe_code,
    reason = "glibc takes these settings only by a C call or from the environment"
)]
pub fn keep_small() {
    // SAFETY: `mallopt` takes two integers and no pointer, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn keep_small() {}
