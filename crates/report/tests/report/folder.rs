use std::fs;

use fairq_report::{File, Folder, FolderError};

fn files(names: &[&str], text: &str) -> Vec<File> {
    names.iter().map(|&name| (name.to_owned(), text.into())).collect()
}

#[test]
fn our_files_are_replaced_and_stale_ones_removed() {
    let dir = tempfile::tempdir().unwrap();
    let folder = Folder::open(dir.path().join("new/out"), &["a"]).unwrap();
    let path = |name| folder.path().join(name);
    folder.write(&files(&["a", "plots/stale", "plots/edited"], "one")).unwrap();
    fs::write(path("plots/edited"), "mine").unwrap();
    folder.write(&files(&["a"], "two")).unwrap();
    assert_eq!(fs::read(path("a")).unwrap(), b"two");
    assert_eq!(fs::read(path("plots/edited")).unwrap(), b"mine");
    assert!(!path("plots/stale").exists());
}

#[test]
fn a_file_that_is_not_ours_stops_everything() {
    let dir = tempfile::tempdir().unwrap();
    let folder = Folder::open(dir.path(), &["a", "b"]).unwrap();
    folder.write(&files(&["a", "b"], "one")).unwrap();
    fs::write(dir.path().join("b"), "mine").unwrap();
    assert!(matches!(Folder::open(dir.path(), &["b"]), Err(FolderError::NotOurs(_))));
    assert!(matches!(folder.write(&files(&["a", "b"], "two")), Err(FolderError::NotOurs(_))));
    assert_eq!(fs::read(dir.path().join("a")).unwrap(), b"one");
    assert_eq!(fs::read(dir.path().join("b")).unwrap(), b"mine");
}

#[test]
fn a_write_that_failed_halfway_can_be_done_again() {
    let dir = tempfile::tempdir().unwrap();
    let folder = Folder::open(dir.path(), &[]).unwrap();
    // `a` is a file by the time that `a/b` needs it as a folder.
    assert!(matches!(folder.write(&files(&["a", "a/b"], "one")), Err(FolderError::Io { .. })));
    folder.write(&files(&["a"], "two")).unwrap();
    assert_eq!(fs::read(dir.path().join("a")).unwrap(), b"two");
}

#[test]
fn nothing_is_written_outside() {
    let dir = tempfile::tempdir().unwrap();
    let folder = Folder::open(dir.path().join("out"), &[]).unwrap();
    assert!(folder.write(&files(&["../escaped"], "")).is_err());
    assert!(!dir.path().join("escaped").exists());
}
