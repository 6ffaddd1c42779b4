// The same trials in jsPsych, with preloaded images and `trial_duration` as its docs describe.
({ pictures, durations, count }) => {
  const { initJsPsych, jsPsychImageKeyboardResponse, jsPsychPreload } = window;
  const { body } = document;
  const show = (name) => ({
    type: jsPsychImageKeyboardResponse,
    stimulus: pictures[name],
    choices: "NO_KEYS",
    trial_duration: durations[name],
  });
  const question = {
    type: jsPsychImageKeyboardResponse,
    stimulus: pictures.second,
    choices: ["ArrowLeft"],
    on_load: () => Object.assign(body.dataset, { state: "answering" }),
    post_trial_gap: durations.gap,
  };
  body.addEventListener("keydown", () => Object.assign(body.dataset, { state: "showing" }));
  initJsPsych().run([
    { type: jsPsychPreload, images: Object.values(pictures) },
    { timeline: [...["fixation", "stimulus", "mask"].map(show), question], repetitions: count },
  ]);
};
