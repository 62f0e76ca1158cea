use spore_protocol::api::{path, requests};
use spore_protocol::json::Writer;

use super::fields::end_array;
use super::route::{Answer, Api, Route};
use crate::base::log::CommaList;
use crate::base::tasks::Scheduled;
use crate::base::{Env, Level};
use crate::http::{Cursor, Endpoint, Param, Refused, Reply, Request, Stream};

pub static STATUS: Route =
    Route::new(Endpoint::get(path::TASKS_STATUS), status).streamed(next_task);

fn status(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let tasks = api.env.base.tasks.all();
    let running = tasks.iter().filter(|task| task.is_running()).count();
    let json = reply.json().object("summary").number("totalTasks", tasks.len() as u64);
    json.number("activeTasks", running as u64).end_object();
    write_system(&api.env, json);
    json.array("tasks");
    reply.stream(Cursor::at(0));
    Ok(())
}

fn next_task(api: &mut Api<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let Some(task) = api.env.base.tasks.all().get(cursor.item as usize) else {
        return end_array(json);
    };
    write_task(json.object(""), task);
    json.end_object();
    cursor.item += 1;
    Stream::More
}

pub static CONTROL: Route = Route::new(
    Endpoint::post(path::TASKS_CONTROL).params(&Param::all(requests::TASKS_CONTROL)),
    control,
);

fn control(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let [name, action] = ["task", "action"].map(|key| request.text(key).unwrap_or(""));
    let task = find(&mut api.env, name, reply)?;
    match action {
        "status" => {
            write_task(reply.json().object("taskDetails"), task);
            write_system(&api.env, reply.json());
            reply.json().end_object();
        }
        "stop" => task.stop(),
        _ => task.set_enabled(action != "disable"),
    }
    report_done(&mut api.env, reply, name, action);
    Ok(())
}

pub static INTERVAL: Route = Route::new(
    Endpoint::post(path::TASKS_INTERVAL).params(&Param::all(requests::TASKS_INTERVAL)),
    set_interval,
);

fn set_interval(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let (now, name) = (api.env.now(), request.text("task").unwrap_or(""));
    let task = find(&mut api.env, name, reply)?;
    let (min, max) = requests::TASK_INTERVAL_MS.into_inner();
    let Some(interval) = request.number("interval").filter(|ms| (min..=max).contains(ms)) else {
        return Err(reply.refuse(400, format_args!("'interval' must be from {min} to {max} ms")));
    };
    task.set_interval(interval, now);
    report_done(&mut api.env, reply, name, "interval");
    Ok(())
}

pub static ALL: Route = Route::new(
    Endpoint::post(path::TASKS_ALL).params(&Param::all(requests::TASKS_ALL)),
    switch_all,
);

fn switch_all(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let action = request.text("action").unwrap_or("");
    api.env.base.tasks.set_all_enabled(action == "enable");
    report_done(&mut api.env, reply, "*", action);
    Ok(())
}

#[inline(never)]
fn report_done(env: &mut Env<'_>, reply: &mut Reply<'_>, name: &str, action: &str) {
    if action != "status" {
        env.log(Level::Info, format_args!("task {name}: {action}"));
    }
    let json = reply.json().flag("success", true);
    json.display("message", format_args!("{name}: {action} done"));
    json.text("task", name).text("action", action);
}

#[inline(never)]
fn find<'a>(
    env: &'a mut Env<'_>,
    name: &str,
    reply: &mut Reply<'_>,
) -> Result<&'a mut Scheduled, Refused> {
    let name = if name == "discovery_listen" { "cluster_listen" } else { name };
    let tasks = env.base.tasks.all_mut();
    let Some(index) = tasks.iter().position(|task| task.task().name == name) else {
        let names = CommaList(&|index| tasks.get(index).map(|task| task.task().name));
        let name = &name[..name.floor_char_boundary(48)];
        return Err(reply.refuse(404, format_args!("no task '{name}'; the tasks are: {names}")));
    };
    Ok(&mut tasks[index])
}

#[inline(never)]
fn write_task(json: &mut Writer<'_>, task: &Scheduled) {
    json.text("name", task.task().name).number("interval", task.interval().into());
    json.flag("enabled", task.is_enabled()).flag("running", task.is_running());
    json.flag("autoStart", task.task().auto_start).number("runCount", task.runs().count.into());
    json.number("lastDurationUs", task.runs().last_us.into())
        .number("maxDurationUs", task.runs().longest_us.into());
}

#[inline(never)]
fn write_system(env: &Env<'_>, json: &mut Writer<'_>) {
    json.object("system").number("freeHeap", env.base.health.free_heap().into());
    json.number("uptime", env.now()).end_object();
}
