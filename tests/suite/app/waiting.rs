//! Nobody waits for someone else's long work.

use std::sync::mpsc;

use diesel::prelude::*;
use phongdoc::infra::archive::Archive;
use phongdoc::infra::db::schema::audit;

use crate::support::*;

/// Runs `reads` while this archive holds the write lock.
fn while_locked(archive: &Archive, reads: impl FnOnce()) {
    let ((locked, is_locked), (done, is_done)) = (mpsc::channel(), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || archive.db.write(|_| Ok((locked.send(()), is_done.recv()))).unwrap());
        is_locked.recv().unwrap();
        let _lets_go = done;
        reads();
    });
}

fn times_of(portal: &Portal, action: &str) -> Vec<i64> {
    let rows = audit::table.filter(audit::action.eq(action)).select(audit::at);
    portal.archive().db.read(|tx| Ok(rows.load(tx.conn)?)).unwrap()
}

#[test]
fn reads_go_on_while_this_process_or_another_writes_and_their_audit_rows_outlive_a_restart() {
    for is_another in [false, true] {
        let mut portal = Portal::stocked();
        let path = portal.grant(OPEN).path;
        let (reader, archivist) = (portal.api("reader"), portal.browser("archivist"));
        // By now each session has to note that it is in use.
        portal.wait(2 * 3600);
        let (config, read_at) = (portal.archive().config.clone(), portal.clock.now().0);
        let other = Archive::open(config, portal.clock.clone(), PROGRAM.into()).unwrap();
        while_locked(if is_another { &other } else { portal.archive() }, || {
            for page in [1, 2] {
                reader
                    .get(&format!("{path}/records/{}/pages/{page}?size=thumbnail", id(OPEN)))
                    .is(200);
            }
            for address in ["notices", "account/export", "search/export?q=cau&format=csv"] {
                reader.get(&format!("/api/v1/{address}")).is(200);
            }
            archivist.get("/desk").is(200);
            assert_eq!(times_of(&portal, "read"), [0; 0]);
        });
        portal.restart();
        portal.wait(600);
        portal.sweep();
        assert_eq!(["read", "data_exported"].map(|it| times_of(&portal, it)), [[read_at]; 2]);
        let notices = portal.api("reader").get("/api/v1/notices").json();
        assert!(column(&notices["entries"], "seen").iter().all(|it| it == "true"));
    }
}
