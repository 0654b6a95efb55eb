//! How much more memory this process can have.

use sysinfo::{MemoryRefreshKind, System};

/// The least of what the machine, the container and the address-space limit leave, in bytes.
pub fn free_memory() -> usize {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let mut free = address_space_left(&mut system).unwrap_or(u64::MAX);
    // Zero means that the system does not tell.
    if system.total_memory() > 0 {
        free = free.min(system.available_memory());
        if let Some(container) = system.cgroup_limits() {
            // Its own `free_memory` counts the page cache, which yields to us, as used.
            free = free.min(container.total_memory.saturating_sub(container.rss));
        }
    }
    usize::try_from(free).unwrap_or(usize::MAX)
}

#[cfg(target_os = "linux")]
fn address_space_left(system: &mut System) -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};

    let limit = getrlimit(Resource::As).current?;
    let pid = sysinfo::get_current_pid().ok()?;
    let memory = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
    Some(limit.saturating_sub(system.process(pid).map_or(0, |process| process.virtual_memory())))
}

#[cfg(not(target_os = "linux"))]
fn address_space_left(_: &mut System) -> Option<u64> {
    None
}
