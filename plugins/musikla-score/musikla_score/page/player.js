
// A tab in the background is woken only once a second, so sound is laid down further ahead than that.
const AHEAD = 1.5;
const SHORTEST_MARK = 0.08;
const REACH = 30; // pixels

const element = (id) => document.getElementById(id);
const music = JSON.parse(element("music").textContent);
const roll = element("roll");
const bars = roll.querySelector(".notes").children;
const noteOfHead = new Map();
const notes = music.notes.map(([start, end, pitch, velocity, instrument, numbers], at) => {
  const heads = numbers.map((number) => element(`n${number}`)).filter(Boolean);
  const note = { start, end: Math.max(end, start + SHORTEST_MARK), pitch, velocity, instrument, heads, bar: bars[at] };
  for (const head of heads) if (!noteOfHead.has(head)) noteOfHead.set(head, note);
  return note;
});

let band = null;
let timer = null;
let frame = null;
let position = 0; // seconds into the piece at which playing last began or stopped
let origin = 0; // the audio clock's time at the start of the piece
let toPlay = 0;
let toMark = 0;
let system = null;
const marked = new Set();

const now = () => (timer ? Math.max(band.audio.currentTime - origin, position) : position);
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

function play() {
  band ??= new Band(new AudioContext());
  band.audio.resume();
  origin = band.audio.currentTime + 0.08 - position;
  toPlay = toMark = 0;
  system = null;
  timer = setInterval(feed, 100);
  element("play").textContent = "Pause";
  feed();
  animate();
}

function pause() {
  position = now();
  clearInterval(timer);
  cancelAnimationFrame(frame);
  timer = null;
  band?.hush();
  for (const note of marked) mark(note, false);
  element("play").textContent = "Play";
}

function seek(seconds) {
  const wasPlaying = timer;
  pause();
  position = Math.min(Math.max(seconds, 0), music.seconds);
  show(position);
  if (wasPlaying) play();
}

function feed() {
  const time = now();
  for (; toPlay < notes.length && notes[toPlay].start < time + AHEAD; toPlay++) {
    const note = notes[toPlay];
    // After a jump, a held note sounds from there on, but a drum is not struck again.
    if (note.end > time + 0.001 && (note.instrument || note.start >= position)) {
      band.play(note, origin + Math.max(note.start, time), origin + note.end);
    }
  }
  if (time > music.seconds + 0.4) {
    pause();
    seek(0);
  }
}

function animate() {
  const time = now();
  for (const note of marked) if (note.end <= time) mark(note, false);
  for (; toMark < notes.length && notes[toMark].start <= time; toMark++) {
    if (notes[toMark].end > time) mark(notes[toMark], true);
  }
  show(Math.min(time, music.seconds));
  follow([...marked].at(-1)?.heads[0]?.closest(".system"));
  frame = requestAnimationFrame(animate);
}

function mark(note, sounding) {
  marked[sounding ? "add" : "delete"](note);
  for (const shape of [note.bar, ...note.heads]) {
    shape.style.setProperty("--voice", note.bar.getAttribute("fill"));
    shape.classList.toggle("sounding", sounding);
  }
}

function show(time) {
  const x = music.left + time * music.scale;
  element("time").textContent = `${clock(time)} / ${clock(music.seconds)}`;
  element("playhead").style.left = `${x}px`;
  if (x < roll.scrollLeft + music.left || x > roll.scrollLeft + roll.clientWidth * 0.9) {
    roll.scrollLeft = x - roll.clientWidth * 0.1;
  }
}

// The page turns only when the music reaches a new line, so that a reader may still scroll.
function follow(reached) {
  if (!reached || reached === system) return;
  system = reached;
  const header = document.querySelector("header");
  const covered = getComputedStyle(header).position === "sticky" ? header.offsetHeight : 0;
  const { top, bottom } = system.getBoundingClientRect();
  if (top < covered || bottom > innerHeight) scrollBy({ top: top - covered - 12, behavior: "smooth" });
}

const toggle = () => (timer ? pause() : play());
element("play").addEventListener("click", toggle);
element("rewind").addEventListener("click", () => seek(0));
roll.firstElementChild.addEventListener("click", (event) => {
  seek((event.clientX - event.currentTarget.getBoundingClientRect().left - music.left) / music.scale);
});
element("score").addEventListener("click", (event) => {
  // A head is small, and may be hollow, so a click near it will do.
  let [nearest, least] = [null, REACH];
  for (const [head, note] of noteOfHead) {
    const { x, y, width, height } = head.firstElementChild.getBoundingClientRect();
    const distance = Math.hypot(x + width / 2 - event.clientX, y + height / 2 - event.clientY);
    if (distance < least) [nearest, least] = [note, distance];
  }
  if (nearest) seek(nearest.start);
});
addEventListener("keydown", (event) => {
  if (event.code === "Space" && !event.repeat && !event.target.closest("button")) {
    event.preventDefault();
    toggle();
  }
});
show(0);
