//! The rules by which a render goes on from a checkpoint, of this release or an earlier one.

use vcm_scene::description::Settings;

use crate::header::Header;
use crate::identity;
use crate::settings::{self, overridden};

const PLACES: (&str, &str) = ("in the checkpoint", "now");

/// The header of a resumed render, and what may be wrong with it.
#[derive(Debug)]
pub(super) struct Continuation {
    pub(super) header: Header,
    /// Why the scene may not be the checkpoint's.
    pub(super) doubt: Option<String>,
}

/// Reconciles a `saved` header with the one that a `new` render would have, whose settings are those that the user has
/// `given` over those `of_scene`. The error says what makes them two renders.
pub(super) fn continuation(
    saved: &Header,
    new: Header,
    of_scene: &Settings,
    given: &Settings,
) -> Result<Continuation, Vec<String>> {
    let begun_by = saved.begun_by.clone().or_else(|| (saved.renderer != new.renderer).then(|| saved.renderer.clone()));
    let mut header = Header { begun_by, non_finite: saved.non_finite, ..new };
    let doubt = if header.begun_by.is_some() { carry_over(saved, &mut header, of_scene, given) } else { None };

    let mut differences = saved.differences(&header, PLACES.0, PLACES.1);
    if saved.shard != header.shard {
        differences.push(format!("the shard is {} {} and {} {}", saved.shard, PLACES.0, header.shard, PLACES.1));
    }
    if differences.is_empty() { Ok(Continuation { header, doubt }) } else { Err(differences) }
}

/// Takes from `saved` what releases may differ in: the defaults, and what readers make of other programs' files.
fn carry_over(saved: &Header, header: &mut Header, of_scene: &Settings, given: &Settings) -> Option<String> {
    let over_saved = |explicit: &Settings| saved.settings.overridden_by(&settings::of_pixels(explicit));
    header.settings = over_saved(&overridden(of_scene, given));
    let cause = match &saved.identity.sources {
        None => "the scene's files have changed, or are read differently by this release",
        Some(_) if saved.identity.sources == header.identity.sources => {
            "this release reads the scene's files differently"
        }
        Some(_) => return None,
    };
    let changes = saved.identity.changes(&header.identity);
    if !changes.iter().all(|part| header.identity.is_translated(part)) {
        return None;
    }
    let mut differences = identity::differences(&changes);
    // With its first fingerprints, a shard still combines with those that were not resumed.
    header.identity.fingerprints.clone_from(&saved.identity.fingerprints);
    if header.identity.is_imported {
        let as_read = std::mem::replace(&mut header.settings, over_saved(given));
        differences.extend(settings::differences(
            (&header.settings, "in the checkpoint, which holds,"),
            (&as_read, "in the file"),
        ));
    }
    (!differences.is_empty()).then(|| format!("{cause}: {}", differences.join("; ")))
}

#[cfg(test)]
mod tests {
    use vcm_scene::describe;
    use vcm_scene::description::Display;

    use super::*;
    use crate::Shard;
    use crate::identity::Identity;

    fn header(release: &str, parts: &[(&str, &str)], sources: Option<&str>, is_imported: bool) -> Header {
        let fingerprints = parts.iter().map(|(name, hash)| (name.to_string(), hash.to_string())).collect();
        Header {
            renderer: release.into(),
            begun_by: None,
            identity: Identity { fingerprints, sources: sources.map(str::to_owned), is_imported },
            settings: vcm_integrator::resolve(&Settings::default()).unwrap(),
            own_schedule: false,
            shard: Shard::WHOLE,
            layers: Vec::new(),
            variance: false,
            display: Display::default(),
            non_finite: 0,
        }
    }

    #[test]
    fn an_old_default_outranks_the_preset_but_not_the_user_however_often_it_is_resumed() {
        let (none, alpha) = (Settings::default(), describe!(Settings { alpha: Some(0.5) }));
        let mut saved = header("old", &[], None, false);
        saved.settings.alpha = Some(0.123);
        for _ in 0..2 {
            let new = || header("new", &[], None, false);
            assert!(continuation(&saved, new(), &none, &alpha).unwrap_err()[0].starts_with("--alpha is 0.123"));
            assert!(continuation(&saved, new(), &alpha, &none).unwrap_err()[0].starts_with("--alpha is 0.123"));
            let Continuation { header, doubt } = continuation(&saved, new(), &none, &none).unwrap();
            assert_eq!((header.settings.alpha, doubt), (Some(0.123), None));
            saved = header;
        }
    }

    #[test]
    fn only_what_a_reader_translates_from_files_that_may_be_the_same_may_differ() {
        let none = Settings::default();
        let doubt = |release, part, sources, is_imported| {
            let saved = header(release, &[(part, "1")], sources, false);
            let new = header("new", &[(part, "2")], Some("same"), is_imported);
            continuation(&saved, new, &none, &none).ok().map(|continued| continued.doubt.unwrap())
        };
        assert!(doubt("old", "objects", None, true).unwrap().contains("have changed, or are read differently"));
        assert!(doubt("old", "objects", Some("same"), true).unwrap().starts_with("this release reads"));
        assert!(doubt("old", "image sky.hdr", None, false).unwrap().ends_with("differs in its image sky.hdr"));
        assert_eq!(doubt("old", "objects", Some("other"), true), None);
        assert_eq!(doubt("old", "objects", None, false), None);
        assert_eq!(doubt("new", "objects", Some("same"), true), None);
    }

    #[test]
    fn a_setting_that_a_reader_now_translates_differently_stays_as_it_was() {
        let mut saved = header("old", &[], None, false);
        saved.settings.max_path_length = Some(5);
        let as_read = describe!(Settings { max_path_length: Some(6) });
        let continued = continuation(&saved, header("new", &[], None, true), &as_read, &Settings::default()).unwrap();
        assert_eq!(continued.header.settings.max_path_length, Some(5));
        assert!(continued.doubt.unwrap().contains("--max-path-length is 5"));
    }
}
