// The types of all messages between the conductor (Python) and the browser. This file has no code.
//
// conductor.py, runner.py and wire.py write the `ToBrowser` messages. messages.py checks the
// `ToConductor` ones.

// Pictures

/**
 * @typedef {[start: number, length: number]} Span  A run of the numbers that came with a message.
 * @typedef {[x: number, y: number]} Point  A place in a scene, in the scene's units.
 * @typedef {[left: number, top: number, width: number, height: number]} Box
 *
 * @typedef {object} Call  One drawing call, under ipycanvas's name for it.
 * @property {string} name
 * @property {Record<string, string | number>} style
 * @property {Point} origin
 * @property {Span[]} spans  One for each argument.
 * @property {number[]} shape  The first argument's shape, as a NumPy array.
 * @property {string} text
 * @property {string} [png]  A picture that Python painted, in base 64.
 * @property {string} [file]  The name of a fixed picture, by which files.js finds its `png`.
 * @property {ImageBitmap} [bitmap]  That picture, once painter.js has decoded it.
 *
 * @typedef {object} Scene
 * @property {number} width
 * @property {number} height
 * @property {string} background
 * @property {number} start  Where this scene's own numbers begin.
 * @property {Call[]} calls
 * @property {Float32Array} numbers  All of the message's numbers, which painter.js attaches.
 *
 * @typedef {{scene: Scene, ms: number, stimulus: boolean}} Frame  A scene that is shown for a set
 *   time. The exposure of a `stimulus` is measured, and an interruption spoils its trial.
 */

// The kinds of response

/**
 * @typedef {object} Choice
 * @property {"choice"} kind
 * @property {Scene} scene
 * @property {{key: string, label: string, box: Box | null, feedback: Frame}[]} options
 *
 * @typedef {object} Ladder  A value that two keys move up and down, with ever new pictures of it.
 * @property {"ladder"} kind
 * @property {Scene} scene
 * @property {number[]} values  The value at each rung.
 * @property {number} start  The first rung.
 * @property {number[]} steps  How many rungs each press moves, in turn.
 * @property {number} fixed  How many reference charts there are, which no press moves.
 * @property {number} refreshMs
 * @property {{key: string, label: string}[]} buttons  Down, and then up.
 * @property {LadderPicture[]} pictures
 * @property {boolean} slow  Whether Python paints each picture, and so takes long over it.
 *
 * @typedef {{pile: number, scene: Scene}} LadderPicture  Each rung has a pile of pictures, and
 *   after those each reference has one.
 *
 * @typedef {object} Slider
 * @property {"slider"} kind
 * @property {Scene} scene
 * @property {number[]} values
 * @property {string[]} labels
 * @property {boolean} inHundredths  Whether typing 45 means 0.45.
 * @property {Scene[]} thumbs  The thumb at each value.
 * @property {[left: number, y: number, width: number]} track
 * @property {number} firstStep  The index at which the first arrow key puts the thumb.
 * @property {Frame | null} feedback
 *
 * @typedef {object} Drag
 * @property {"drag"} kind
 * @property {Scene} scene
 * @property {number[]} levels
 * @property {{box: Box, cursor: Scene, moves: number[], table: Span}[]} marks  `moves` says which
 *   of the scene's numbers a mark changes, and `table` has a row of their values for each level.
 * @property {Frame | null} feedback
 *
 * @typedef {object} Form  A question.
 * @property {"form"} kind
 * @property {"choice" | "number" | "written" | "ranking" | "page" | "card"} form
 * @property {string[]} options
 * @property {[low: number, high: number]} between
 * @property {number} longest
 * @property {boolean} maySkip
 * @property {boolean} required
 * @property {Answer} earlier  The answer that the person is changing, if any.
 *
 * @typedef {number | string | (number | null)[] | null} Answer  It is null if the trial was
 *   interrupted, and "" if the question was skipped.
 */

// From the conductor to the stage

/**
 * @typedef {object} Translation
 * @property {string} lang  A language tag, such as "de".
 * @property {Record<string, string>} words  Translations of the JavaScript's own English texts.
 *
 * @typedef {object} JournalUpdate
 * @property {string} session
 * @property {string} name  The name of the journal's file.
 * @property {number} start  The number of the first of `lines`.
 * @property {string[]} lines
 * @property {[attempt: number, trial: number][]} trials  The answers that are among `lines`.
 * @property {number} answers  How many answers the whole journal has.
 *
 * @typedef {object} Calibration  How to keep a scene's size. It has only `units` if they are pixels,
 *   or if the screen has not been measured.
 * @property {"px" | "mm" | "deg"} units
 * @property {number} [devicePixelsPerUnit]
 * @property {number} [screenWidth]
 * @property {number} [pixelRatio]
 *
 * @typedef {Record<string, string>} Files  Fixed pictures in base 64, by name.
 * @typedef {"wide" | "upright" | "sideways"} Layout
 * @typedef {{key: string, title: string, paragraphs: string[], picture: Scene}} Notice  A page of
 *   instructions, which a person reads once.
 *
 * @typedef {object} ScreenFields  A screen that is `done` has none of the fields after that one.
 * @property {"screen"} type
 * @property {string} id
 * @property {number} attempt
 * @property {number} trial
 * @property {Layout} layout
 * @property {string} title
 * @property {string} status
 * @property {number} progress
 * @property {JournalUpdate} copy
 * @property {boolean} [renamed]  A notebook sets this when the same person has just typed an id.
 * @property {boolean} [hidesCsv]  The conductor keeps the CSV back, and ignores `download`.
 * @property {boolean} [done]
 * @property {boolean} [feedbackFollows]  The response's feedback is only a blank. The real one
 *   comes in a `feedback` message, between the answer and the next screen.
 * @property {Notice[]} notices
 * @property {string} welcome
 * @property {string} prompt
 * @property {Frame[]} frames  What is shown before the response.
 * @property {Choice | Ladder | Slider | Drag | Form} response
 * @property {number} leastScale  Below this scale the charts are too small for a fair test.
 * @property {number} [zoom]  The device pixels to a unit at which Python painted any pictures.
 * @property {Files} [files]  Those that its calls name, unless the page was sent them before.
 * @property {Calibration | null} calibration
 *
 * @typedef {ScreenFields & Translation} Screen
 *
 * @typedef {Screen
 *   | {type: "more", id: string, layout: Layout, pictures: LadderPicture[]}
 *   | {type: "feedback", id: string, frame: Frame, files: Files}
 *   | {type: "files", files: Files}
 *   | {type: "copy", copy: JournalUpdate}
 *   | {type: "file", name: string, view: string}
 *   | {type: "note", text: string}
 *   | {type: "calibration", calibration: Calibration | null}
 *   | {type: "error", text: string, copy?: JournalUpdate} & Partial<Translation>} ToStage
 */

// From the conductor to the host, which shows these around the stage

/**
 * @typedef {object} Control
 * @property {"field" | "button" | "file" | "text"} kind
 * @property {string} label
 * @property {string} [name]  The key under which a button's message gets this field's text.
 * @property {string} [value]  The field's first text.
 * @property {ToConductor} [message]  What a button sends. A file's `name` and bytes go with it.
 * @property {boolean} [primary]  Enter in a field presses the primary button of its row.
 *
 * @typedef {{type: "page", heading: string, text: string, html: string, note: string, rows:
 *   Control[][]} & Translation} Page  Sign-in or consent, which is shown in place of all else.
 * @typedef {{type: "trouble", text: string}} Trouble  Why the page's last message failed.
 * @typedef {{type: "stage", note: string} & Translation} Opening  The pages are over, and the stage
 *   takes their place. Any `note` goes beneath it.
 *
 * @typedef {object} Results  These go beneath the stage.
 * @property {"results"} type
 * @property {string} html
 * @property {string} lang
 * @property {boolean} settled  Until this is true, there is a fuller edition. A notebook is sent it
 *   unasked, and a served page asks for it with `unfold`.
 * @property {string | false} again  The label under which to offer the message `again`.
 * @property {string | false} back  The label under which to offer the message `back`.
 *
 * @typedef {ToStage | Page | Trouble | Opening | Results} ToBrowser
 */

// From the browser to the conductor

/**
 * @typedef {object} Measured  These become cells of the person's row. tasks/table.py defines them.
 * @property {number} [rt_ms]
 * @property {number} [exposure_ms]
 * @property {number} [frame_ms]
 * @property {boolean} [mistimed]
 * @property {number} [pauses]
 * @property {number} [presses]
 * @property {number} [repeats]
 * @property {number} [pixel_ratio]
 * @property {number} [scale]
 * @property {number | null} [true_size]
 * @property {string} [input]
 * @property {"computer" | "tablet" | "phone"} [device]
 * @property {Layout} [layout]
 *
 * @typedef {{kind: "unsaved", attempt: number, trial: number, answer: Answer, measured: Measured}}
 *   Unsaved  An answer that was sent, but whose line of the journal has not come back.
 *
 * @typedef {{type: "sign-in", participant: string, key?: string}
 *   | {type: "agree" | "decline" | "carry-on" | "other-section" | "back" | "again" | "copy"}
 *   | {type: "unfold"}
 *   | {type: "ready", unsaved: Record<string, Unsaved>, layout: Layout, zoom: number, touch:
 *   boolean}
 *   | {type: "shown" | "idle" | "skip", id: string}
 *   | {type: "answer", id: string, answer: Answer, measured: Measured}
 *   | {type: "more", id: string, wanted: [pile: number, n: number][]}
 *   | {type: "open", name: string, participant?: string}
 *   | {type: "download", view: string}} ToConductor
 */

export {};
