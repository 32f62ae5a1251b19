//! One model of the whole portal. Seeded random steps by every role go through HTTP and through the
//! code behind the commands, and after each step the portal must agree with the model's own account
//! of the world. `docs/testing.md` has the rules, the settings, and how a feature joins.

mod access;
mod accounts;
mod casework;
mod doubts;
mod holdings;
mod money;
mod opening;
mod progress;
mod world;

use std::panic::{AssertUnwindSafe, catch_unwind};

use self::world::{Dice, World};

/// Does one thing and says what, or `None` if there is nothing to do it to.
type Action = fn(&mut World, &mut Dice) -> Option<String>;

/// Each with its weight.
const ACTIONS: &[(&str, u32, Action)] = &[
    ("correct a package", 5, holdings::correct_package),
    ("insert a row", 1, holdings::insert_row),
    ("move a document", 3, holdings::move_document),
    ("change access", 9, holdings::change_access),
    ("edit a title", 1, holdings::edit_title),
    ("open a form", 2, casework::open_form),
    ("send a form", 2, casework::send_form),
    ("ask", 10, casework::ask),
    ("decide", 26, casework::decide),
    ("cancel", 1, casework::cancel),
    ("claim priority", 1, casework::claim_priority),
    ("judge priority", 3, casework::judge_priority),
    ("claim a request", 1, casework::claim_request),
    ("deliver", 4, casework::deliver),
    ("accept a held copy", 3, doubts::accept),
    ("decline a held copy", 3, doubts::decline),
    ("read a file again", 2, doubts::read_again),
    ("revoke", 2, casework::revoke),
    ("redact", 2, opening::redact),
    ("review redactions", 3, opening::review),
    ("publish", 2, opening::publish),
    ("give an opening day", 1, opening::give_day),
    ("end a grant", 1, opening::end_grant),
    ("renew", 6, opening::renew),
    ("send back or mend", 2, opening::send_back),
    ("approve in advance", 1, opening::approve_in_advance),
    ("visit", 1, opening::visit),
    ("bookmark", 1, opening::bookmark),
    ("pay at the counter", 7, money::pay_at_counter),
    ("transfer", 11, money::transfer),
    ("report late", 2, money::report_late),
    ("import a statement", 3, money::import_statement),
    ("pay by VNPAY", 3, money::pay_by_vnpay),
    ("review", 6, money::review),
    ("place", 2, money::place),
    ("refund", 4, money::refund),
    ("take over", 1, accounts::take_over),
    ("suspend", 1, accounts::suspend_and_restore),
    ("wait", 3, progress::wait),
    ("restart", 1, progress::restart),
];

/// An action, and the seed of its own choices: leaving other steps out changes them little.
type Step = (usize, u64);

/// A broken rule: its name, and what was seen.
type Broken = (&'static str, String);

struct Failure {
    broken: Broken,
    /// The steps that did something, with what they did.
    steps: Vec<(Step, String)>,
}

fn setting(name: &str) -> Option<String> {
    std::env::var(format!("PHONGDOC_MODEL_{name}")).ok()
}

fn steps(seed: u64, count: usize) -> Vec<Step> {
    let mut random = fastrand::Rng::with_seed(seed);
    let weighted = ACTIONS.iter().enumerate().flat_map(|(at, it)| (0..it.1).map(move |_| at));
    let weighted: Vec<usize> = weighted.collect();
    (0..count).map(|_| (weighted[random.usize(..weighted.len())], random.u64(..))).collect()
}

/// Returns the names of the actions that did something.
fn run(steps: &[Step]) -> Result<Vec<&'static str>, Failure> {
    let (mut done, only) = (Vec::new(), setting("RULE"));
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let mut world = World::new();
        for step @ (action, seed) in steps {
            let (name, _, act) = ACTIONS[*action];
            let mut dice = Dice::new(*seed);
            done.push((*step, name.to_owned()));
            match act(&mut world, &mut dice) {
                Some(what) => done.last_mut().unwrap().1 = what,
                None => {
                    done.pop();
                    continue;
                }
            }
            world.work_and_check(&mut dice);
            let mut broken = world.broken.take().into_iter();
            if let Some(it) = broken.find(|it| only.as_ref().is_none_or(|rule| rule == it.0)) {
                return Some(it);
            }
        }
        None
    }));
    let said = |panic: Box<dyn std::any::Any + Send>| panic.downcast_ref::<String>().cloned();
    match outcome.unwrap_or_else(|panic| Some(("no error", said(panic).unwrap_or_default()))) {
        None => Ok(done.iter().map(|(step, _)| ACTIONS[step.0].0).collect()),
        Some(broken) => Err(Failure { broken, steps: done }),
    }
}

/// Leaves out steps for as long as the same rule still breaks.
fn shorten(mut failure: Failure) -> Failure {
    let mut tries = setting("SHORTEN").map_or(60, |it| it.parse().unwrap());
    let mut size = failure.steps.len().div_ceil(2);
    while size > 0 {
        let mut start = 0;
        while start + size < failure.steps.len() && tries > 0 {
            let mut fewer: Vec<Step> = failure.steps.iter().map(|it| it.0).collect();
            fewer.drain(start..start + size);
            tries -= 1;
            match run(&fewer) {
                Err(shorter) if shorter.broken.0 == failure.broken.0 => failure = shorter,
                _ => start += size,
            }
        }
        size /= 2;
    }
    failure
}

#[test]
fn no_sequence_of_ordinary_steps_shows_a_record_or_loses_money() {
    let seeds = setting("SEEDS").unwrap_or("0..12".into());
    let is_usual = setting("SEEDS").or(setting("STEPS")).is_none();
    let (first, end) = seeds.split_once("..").expect("seeds are written as 0..300");
    let count = setting("STEPS").map_or(200, |it| it.parse().unwrap());
    let (mut taken, mut failures) = (std::collections::BTreeSet::new(), Vec::new());
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        // Three seeds, and more only until every action has been taken.
        if is_usual && seed >= 3 && taken.len() == ACTIONS.len() {
            break;
        }
        match run(&steps(seed, count)).map_err(shorten) {
            Ok(names) => {
                let count = names.len();
                taken.extend(names);
                let idle: Vec<_> =
                    ACTIONS.iter().map(|it| it.0).filter(|it| !taken.contains(it)).collect();
                println!(
                    "seed {seed} passed: {count} steps did something; not yet taken: {idle:?}"
                );
            }
            Err(Failure { broken: (rule, seen), steps }) => {
                let lines: String = steps.iter().map(|it| format!("\n  {}", it.1)).collect();
                println!("seed {seed} breaks \"{rule}\": {seen}{lines}");
                failures.push(seed);
            }
        }
    }
    assert!(failures.is_empty(), "repeat one as PHONGDOC_MODEL_SEEDS=7..8; failed: {failures:?}");
    if is_usual {
        let idle: Vec<_> = ACTIONS.iter().map(|it| it.0).filter(|it| !taken.contains(it)).collect();
        assert_eq!(idle, [""; 0], "no seed came to these actions");
    }
}
