//! Child processes under limits of time and memory, which leave nothing behind.
//!
//! Each child leads a process group, so that whatever a wrapper script starts dies with it, and so
//! that Ctrl-C reaches only the campaign.

use std::io::{self, PipeReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// A child that prints more than this in one reply is stopped.
const MAX_OUTPUT: usize = 64 << 20;

/// On a busy machine a child may take this many times its limit, while it waits for a processor.
const MAX_STRETCH: u32 = 40;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub time: Duration,
    pub megabytes: u64,
}

pub(crate) struct Process {
    child: Child,
    input: Option<ChildStdin>,
    /// Standard output and standard error, together.
    output: PipeReader,
}

#[derive(Clone, Debug)]
pub(crate) struct Reply {
    pub text: String,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The child printed the awaited last line, and is ready for more.
    Ready,
    Exited(ExitStatus),
    OutOfTime,
}

impl Process {
    pub fn spawn(mut command: Command, megabytes: u64) -> io::Result<Process> {
        let (output, writer) = io::pipe()?;
        command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer).process_group(0);
        let limit = |value| libc::rlimit { rlim_cur: value, rlim_max: value };
        // SAFETY: between fork and exec the closure only makes system calls.
        unsafe {
            command.pre_exec(move || {
                libc::setrlimit(libc::RLIMIT_DATA, &limit(megabytes.saturating_mul(1 << 20)));
                libc::setrlimit(libc::RLIMIT_CORE, &limit(0));
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
        let mut child = command.spawn()?;
        let input = child.stdin.take();
        // SAFETY: the descriptor is open, and only its flags change.
        unsafe { libc::fcntl(descriptor(input.as_ref()), libc::F_SETFL, libc::O_NONBLOCK) };
        Ok(Process { child, input, output })
    }

    /// Waits for a child that takes no input.
    pub fn finish(mut self, time: Duration) -> Reply {
        self.input = None;
        self.converse(&[], None, time)
    }

    /// Sends a request, and reads up to a line that holds `marker`, which is left out.
    pub fn exchange(&mut self, request: &[u8], marker: &str, time: Duration) -> Reply {
        self.converse(request, Some(marker), time)
    }

    fn converse(&mut self, mut request: &[u8], marker: Option<&str>, time: Duration) -> Reply {
        let (started, used) = (Instant::now(), self.processor_time());
        let (mut bytes, mut is_open) = (Vec::new(), true);
        let end = loop {
            if let Some(start) = marker.and_then(|marker| marked_line(&bytes, marker))
                && request.is_empty()
            {
                bytes.truncate(start);
                break End::Ready;
            }
            let is_held_up = || {
                let spent =
                    self.processor_time().zip(used).map(|(now, then)| now.saturating_sub(then));
                spent.is_some_and(|spent| spent < time) && self.is_runnable()
            };
            let late = started.elapsed();
            if late > time
                && (late > MAX_STRETCH * time
                    || !is_held_up() && !self.poll(is_open, false).0 && self.is_alive())
                || bytes.len() > MAX_OUTPUT
            {
                break End::OutOfTime;
            }
            let (can_read, can_write) = self.poll(is_open, !request.is_empty());
            if can_write && let Some(input) = &mut self.input {
                request = match input.write(request) {
                    Ok(written) => &request[written..],
                    Err(error) if error.kind() == io::ErrorKind::BrokenPipe => &[],
                    Err(_) => request,
                };
            }
            if can_read {
                let mut chunk = [0; 1 << 14];
                match self.output.read(&mut chunk) {
                    Ok(0) => is_open = false,
                    Ok(count) => bytes.extend_from_slice(&chunk[..count]),
                    Err(_) => {}
                }
            } else if let Ok(Some(status)) = self.child.try_wait()
                && !self.poll(is_open, false).0
            {
                break End::Exited(status);
            }
        };
        Reply { text: String::from_utf8_lossy(&bytes).into_owned(), end }
    }

    fn is_alive(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    #[cfg(target_os = "linux")]
    fn processor_time(&self) -> Option<Duration> {
        let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
        // SAFETY: each call writes only to the variable that it is given.
        let is_read = unsafe {
            libc::clock_getcpuclockid(self.child.id().cast_signed(), &mut clock) == 0
                && libc::clock_gettime(clock, &mut time) == 0
        };
        is_read
            .then_some(Duration::new(time.tv_sec.try_into().ok()?, time.tv_nsec.try_into().ok()?))
    }

    #[cfg(not(target_os = "linux"))]
    fn processor_time(&self) -> Option<Duration> {
        None
    }

    /// Whether the child's main thread is running, or waiting only for a processor.
    fn is_runnable(&self) -> bool {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.child.id()));
        status
            .is_ok_and(|line| line.rsplit_once(") ").is_some_and(|(_, rest)| rest.starts_with('R')))
    }

    /// Waits a moment until the child's output can be read, or its input written.
    fn poll(&self, reading: bool, writing: bool) -> (bool, bool) {
        let watch = |fd, events| libc::pollfd { fd, events, revents: 0 };
        let mut watched = [
            watch(descriptor(reading.then_some(&self.output)), libc::POLLIN),
            watch(descriptor(self.input.as_ref().filter(|_| writing)), libc::POLLOUT),
        ];
        // SAFETY: the array has the stated length, and negative descriptors are ignored.
        unsafe { libc::poll(watched.as_mut_ptr(), 2, if reading { 20 } else { 1 }) };
        (watched[0].revents != 0, watched[1].revents != 0)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // SAFETY: a plain system call, aimed at the group that this child leads.
        unsafe { libc::killpg(self.child.id().cast_signed(), libc::SIGKILL) };
        let _ = self.child.wait();
    }
}

fn descriptor(file: Option<&impl AsRawFd>) -> i32 {
    file.map_or(-1, AsRawFd::as_raw_fd)
}

/// Where the last complete line starts, if it is short and holds the marker.
fn marked_line(bytes: &[u8], marker: &str) -> Option<usize> {
    let body = bytes.strip_suffix(b"\n")?;
    let length = body.iter().rev().take(marker.len() + 8).take_while(|&&b| b != b'\n').count();
    let start = body.len() - length;
    String::from_utf8_lossy(&body[start..]).contains(marker).then_some(start)
}
