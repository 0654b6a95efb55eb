//! How much more memory this process can have.

use std::fs;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, System};

/// The least of what the machine, the control groups and the address-space limit leave, in bytes.
pub fn free_memory() -> usize {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let mut free = address_space_left(&mut system).unwrap_or(u64::MAX);
    // Zero means that the system does not tell.
    if system.total_memory() > 0 {
        free = free.min(system.available_memory());
    }
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    free = free.min(cgroups_left(&membership, Path::new("/sys/fs/cgroup")).unwrap_or(u64::MAX));
    usize::try_from(free).unwrap_or(usize::MAX)
}

/// The least that this process's control group and those above it leave, in either version. A job
/// scheduler sets its limit on an inner group, and `sysinfo` reads only the outermost.
fn cgroups_left(membership: &str, mount: &Path) -> Option<u64> {
    let limits = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (base, limit, used) = match controllers {
            "" => (mount.to_owned(), "memory.max", "anon "),
            _ if controllers.split(',').any(|it| it == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes", "total_rss ")
            }
            _ => return None,
        };
        let left = |group: &Path| {
            let read = |name: &str| fs::read_to_string(base.join(group).join(name)).ok();
            let limit: u64 = read(limit)?.trim().parse().ok()?;
            // The page cache yields to us, so it does not count as used.
            let used =
                read("memory.stat")?.lines().find_map(|it| it.strip_prefix(used)?.parse().ok());
            Some(limit.saturating_sub(used.unwrap_or(0)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left).min()
    });
    limits.min()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_the_nested_groups_counts() {
        let mount = std::env::temp_dir().join(format!("netrel-cgroups-{}", std::process::id()));
        let files = [
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon 300\nfile 600\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/job/memory.limit_in_bytes", "500\n"),
            ("memory/job/memory.stat", "rss 1\ntotal_rss 100\n"),
        ];
        for (name, text) in files {
            fs::create_dir_all(mount.join(name).parent().unwrap()).unwrap();
            fs::write(mount.join(name), text).unwrap();
        }
        let left = ["0::/job/step\n", "5:cpu:/job\n4:memory:/job/step\n", "0::/\n"];
        let left = left.map(|membership| cgroups_left(membership, &mount));
        fs::remove_dir_all(&mount).unwrap();
        assert_eq!(left, [Some(700), Some(400), None]);
    }
}
