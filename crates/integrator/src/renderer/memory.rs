//! Refuses images that cannot fit in memory. Subpaths are not counted: passes and batches bound what they take.
//!
//! The kernel's accounts under `/proc` and `/sys` are the only files that this crate reads.

use std::path::{Path, PathBuf};

use vcm_scene::description::{ScheduleName, Settings};

use crate::observers::layers::Layer;
use crate::settings::{SettingsError, resolve};
use crate::vcm::techniques::LONGEST_SHOWN;

/// For each pixel: a film's sums, an iteration's image, and the copies that writing a file makes.
const FILM_BYTES: u64 = 48 + 12 + 40;
/// Under an adaptive schedule: an iteration's sums, what has been learned, and the radius.
const ADAPTATION_BYTES: u64 = 60 + 56 + 8;
/// A weighted and an unweighted image, each as a sum, for one iteration and as a result.
const TECHNIQUE_BYTES: u64 = 2 * 3 * 12;

/// Reads a text file of the kernel's, if there is one.
type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// Finds out whether the machine, and the process's cgroup on Linux, could give the memory that these images need.
///
/// [`Renderer::new`](crate::Renderer::new) does this for the render itself. Call it before asking for more images.
pub fn check_memory(settings: &Settings, layers: &[Layer], technique_images: bool) -> Result<(), SettingsError> {
    check(settings, layers, technique_images, &|path| std::fs::read_to_string(path).ok())
}

fn check(settings: &Settings, layers: &[Layer], technique_images: bool, read: Read) -> Result<(), SettingsError> {
    let settings = resolve(settings)?;
    let [width, height] =
        settings.crop.map(|[_, _, width, height]| [width, height]).or(settings.resolution).unwrap_or_default();
    let longest = u64::from(settings.max_path_length.unwrap_or(LONGEST_SHOWN).min(LONGEST_SHOWN));
    let techniques = if technique_images { longest * (longest + 1) } else { 0 };
    let adapts = matches!(settings.schedule, Some(ScheduleName::Appm | ScheduleName::Cppm));
    let per_pixel = FILM_BYTES * (1 + layers.len() as u64)
        + TECHNIQUE_BYTES * techniques
        + if adapts { ADAPTATION_BYTES } else { 0 };
    let bytes = u64::from(width) * u64::from(height) * per_pixel;

    let refuse = |cause: &str| {
        Err(SettingsError(format!(
            "the images of {width}x{height} pixels need {} of memory, {cause} lower the resolution, or render it in crops",
            size(bytes)
        )))
    };
    // A cgroup grants any allocation, and kills the process when it is used.
    let held = || kibibytes(read, "/proc/self/status", "RssAnon:").unwrap_or(0);
    match cgroup_limit(read).map(|limit| (limit, limit.saturating_sub(held()))) {
        Some((limit, left)) if bytes > left => refuse(&format!(
            "and this job's or container's limit of {} (its cgroup) leaves {}; ask for more,",
            size(limit),
            size(left)
        )),
        _ if !can_allocate(bytes) => refuse("which this machine cannot give;"),
        _ => Ok(()),
    }
}

fn size(bytes: u64) -> String {
    if bytes < 1_000_000_000 { format!("{} MB", bytes / 1_000_000) } else { format!("{:.1} GB", bytes as f64 / 1e9) }
}

/// Asks for the memory without touching it.
fn can_allocate(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that nothing looks at may be optimised away, and then always succeeds.
    std::hint::black_box(&probe);
    granted
}

/// The bytes of memory and swap that the process's cgroup allows. A limit on any group above it holds too, and that is
/// where Slurm puts a job's.
fn cgroup_limit(read: Read) -> Option<u64> {
    let groups = cgroup_folders(read)?;
    // Version 2 spells "no limit" as `max`, which is no number.
    let least = |file| groups.iter().filter_map(|group| read(&group.join(file))?.trim().parse::<u64>().ok()).min();
    let memory = least("memory.max").or_else(|| least("memory.limit_in_bytes"))?;
    let swap = kibibytes(read, "/proc/meminfo", "SwapTotal:").unwrap_or(0);
    let swap = swap.min(least("memory.swap.max").unwrap_or(u64::MAX));
    Some(memory.saturating_add(swap).min(least("memory.memsw.limit_in_bytes").unwrap_or(u64::MAX)))
}

/// The folders of the process's memory cgroup and of those above it, as far as they are mounted.
fn cgroup_folders(read: Read) -> Option<Vec<PathBuf>> {
    let (memberships, mounts) = (read("/proc/self/cgroup".as_ref())?, read("/proc/self/mountinfo".as_ref())?);
    let lists = |list: &str, controller: &str| list.split(',').any(|listed| listed == controller);
    // Each line is `id:controllers:group`. Version 2's has no controllers, and counts only if version 1 lacks memory.
    let group_of = |controller: &str| {
        let mut lines = memberships.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        lines.find(|(controllers, _)| lists(controllers, controller)).map(|(_, group)| Path::new(group))
    };
    let is_version_1 = group_of("memory").is_some();
    let group = group_of(if is_version_1 { "memory" } else { "" })?;
    mounts.lines().find_map(|line| {
        let (mount, system) = line.split_once(" - ")?;
        let is_its_hierarchy = match system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup", _, options] => is_version_1 && lists(options, "memory"),
            ["cgroup2", ..] => !is_version_1,
            _ => false,
        };
        let mut fields = mount.split(' ').skip(3).map(|field| field.replace("\\040", " ").replace("\\134", "\\"));
        let (root, mount_point) = (fields.next()?, PathBuf::from(fields.next()?));
        // A container mounts only its own part of the hierarchy.
        let below = group.strip_prefix(root).ok().filter(|_| is_its_hierarchy)?;
        Some(below.ancestors().map(|ancestor| mount_point.join(ancestor)).collect())
    })
}

/// In bytes, a figure that the kernel lists as `Label:  123 kB`.
fn kibibytes(read: Read, file: &str, label: &str) -> Option<u64> {
    let text = read(file.as_ref())?;
    let figure = text.lines().find_map(|line| line.strip_prefix(label)?.strip_suffix("kB"))?;
    figure.trim().parse::<u64>().ok()?.checked_mul(1024)
}

#[cfg(test)]
mod tests {
    use vcm_scene::describe;

    use super::*;

    const V1_MOUNTS: &str = "37 36 0:33 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n\
        40 36 0:36 / /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n\
        46 36 0:42 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n";
    const V2_MOUNTS: &str =
        "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 22 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n";

    fn sized(side: u32) -> Settings {
        describe!(Settings { resolution: Some([side; 2]) })
    }

    /// Why images that need 400 MB are refused on a system with these files. Of two with one name the last counts.
    fn refusal(system: &[(&str, &str)], more: &[(&str, &str)]) -> Option<String> {
        let files = [system, more].concat();
        let read = |path: &Path| files.iter().rfind(|(name, _)| path == Path::new(name)).map(|file| file.1.to_owned());
        check(&sized(2000), &[], false, &read).err().map(|error| error.to_string())
    }

    #[test]
    fn the_limit_of_a_slurm_job_under_cgroup_v1_refuses() {
        let job = "/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes";
        let system = [
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/slurm/job_7/step_0\n0::/\n"),
            ("/proc/self/mountinfo", V1_MOUNTS),
            ("/sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n"),
            (job, "300000000\n"),
        ];
        let message = refusal(&system, &[]).unwrap();
        assert!(message.contains("need 400 MB of memory") && message.contains("limit of 300 MB"), "{message}");
        assert_eq!(refusal(&system, &[(job, "500000000\n")]), None);

        let swap = ("/proc/meminfo", "SwapTotal:  8000000 kB\n");
        assert_eq!(refusal(&system, &[swap]), None);
        let with_swap = ("/sys/fs/cgroup/memory/slurm/job_7/memory.memsw.limit_in_bytes", "350000000\n");
        assert!(refusal(&system, &[swap, with_swap]).unwrap().contains("limit of 350 MB"));
    }

    #[test]
    fn the_limit_of_a_slurm_job_under_cgroup_v2_refuses() {
        let job = "/sys/fs/cgroup/slurm.scope/job_7/memory.max";
        let system = [
            ("/proc/self/cgroup", "0::/slurm.scope/job_7/task_0\n"),
            ("/proc/self/mountinfo", V2_MOUNTS),
            ("/sys/fs/cgroup/slurm.scope/job_7/task_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm.scope/job_7/memory.swap.max", "0\n"),
            ("/proc/meminfo", "SwapTotal:  8000000 kB\n"),
            (job, "300000000\n"),
        ];
        assert!(refusal(&system, &[]).unwrap().contains("limit of 300 MB"));
        assert_eq!(refusal(&system, &[(job, "max\n")]), None);
        assert_eq!(refusal(&system, &[(job, "500000000\n")]), None);
        let large_scene = ("/proc/self/status", "Name:\tvcm\nRssAnon:\t  200000 kB\n");
        assert!(refusal(&system, &[(job, "500000000\n"), large_scene]).unwrap().contains("leaves 295 MB"));
    }

    #[test]
    fn a_container_sees_its_limit_at_the_top_of_the_mount() {
        let version_1 = [
            ("/proc/self/cgroup", "4:cpu,memory:/docker/3f2a\n"),
            (
                "/proc/self/mountinfo",
                "40 36 0:36 /docker/3f2a /sys/fs/cgroup/memory ro - cgroup cgroup rw,cpu,memory\n",
            ),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "100000000\n"),
        ];
        let version_2 = [
            ("/proc/self/cgroup", "0::/\n"),
            ("/proc/self/mountinfo", V2_MOUNTS),
            ("/sys/fs/cgroup/memory.max", "100000000\n"),
        ];
        assert!([version_1, version_2].iter().all(|system| refusal(system, &[]).unwrap().contains("limit of 100 MB")));
        assert_eq!(refusal(&[], &[]), None);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn two_terabytes_of_technique_images_are_refused() {
        assert!(check_memory(&sized(64), &[Layer::Depth], true).is_ok());
        // A kernel that is told to promise any amount cannot be asked.
        if std::fs::read_to_string("/proc/sys/vm/overcommit_memory").is_ok_and(|mode| mode.trim() != "1") {
            assert!(check_memory(&sized(16_000), &[], true).unwrap_err().to_string().contains("GB of memory"));
        }
    }
}
