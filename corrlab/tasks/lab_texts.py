"""The English that participants read around a lab's tasks: sign-in, refusals and the end.

A translation is keyed by the English, so add a text rather than change one.
"""

# What a lab says around its tasks. `Lab.say` puts the participant's id in place of `{code}`.
ASK_ID = (
    "You need not give your name. Note down this code: it is how you find yourself in the class's "
    "results. If you were given an id, or have begun already, type that in its place."
)
OR_COPY = "To carry on from a file that you saved earlier, press Open copy."
EMPTY_ID = "The code is empty. Type one, such as {code}."
DECLINED = "You have declined, and nothing was recorded. You can close this page."
HAND_IN = "You have finished. Your code is {code}. To hand in a file, press Save copy."
SAVED = "You have finished, and your answers are saved under the code {code}."
LAST_HERE = "The last person here was {code}. Is that you?"
CARRY_ON = "Carry on as {code}"
SOMEONE_ELSE = "If you are someone else, begin below."
IN_SECTION = "This is the section {section}."
EARLIER_SECTION = "of an earlier section"
OTHER_SECTION = "I began in another section"
ASK_KEY = "Type your code, and the key that was shown with it. A released code needs no key."
NEW_CODE = "Note that {code} is a new code here. If you have begun before, check how you typed it."
OTHER_CODE = "Use another code"
KEEP_KEY = (
    "Note down your code, {code}, and your key, {key}. With both, you can come back on another "
    "device or by a new link. Keep the key to yourself."
)
COMPLETION_LINK = "Press here to complete the study"
COMPLETION_CODE = "Your completion code is"

# Why a server refuses a code, or cannot go on.
BAD_CODE = "A code is one line of at most {high} characters."
CLOSED = "This lab is closed to new people. Try again when it has reopened."
FULL = "This lab is full. Please tell the person who is running it."
CODE_IN_USE = (
    "The code {code} is in use on another device or browser. If it is yours, go back to that one, "
    "or ask the person running this lab to release it."
)
OR_KEY = "Or type the key that was shown with your code, to carry on here."
WRONG_KEY = "That is not the key of {code}. A key has 8 letters and digits."
RELEASED = "The code {code} was begun on another device or browser. Carry on only if it is yours."
NO_ID_IN_LINK = (
    "This link has lost your id, which you need to be paid or given credit. Go back to the site "
    "where you signed up, and open the study from there. If this comes again, tell the "
    "researcher."
)
OR_TYPE_ID = "If you know your id on that site, you can paste it here instead."
LINK_LACKED = (
    "Your link had no {name}, so you may not be paid or given credit automatically. Send the "
    "researcher your code, {code}."
)
CANNOT_GO_ON = "The server cannot go on with this task. Your earlier answers are saved."
SERVER_CANNOT_SAVE = "The server cannot save just now: {reason}. Keep this page open."
CANNOT_NOW = "The server cannot go on just now. Keep this page open."
TOO_MANY_CODES = (
    "This browser has begun under too many codes. Carry on under one of them, or try again in a "
    "few minutes."
)
ANSWERS_GONE = (
    "The server cannot find the answers that were given under the code {code}. Please tell the "
    "person who is running this lab, who may be able to get them back. Or begin again from the "
    "start."
)
BEGIN_AGAIN = "Begin again"
SOME_LOST = (
    "Some of what you answered earlier could not be read. The rest is saved, and you carry on "
    "where you stopped."
)
ALTERED = (
    "Your saved answers to this task were changed on the server, so it cannot carry on from them. "
    "Press “Start again” to do this task afresh. Your other tasks are not affected."
)
TELL = "Please tell the person who is running this lab. Then try again."
UNSUPPORTED = (
    "This browser cannot run the lab. It needs JavaScript, and Safari 15 (iOS 15), Chrome 90, "
    "Firefox 90 or later. Update it, or open the link on another device."
)
# The page translates these itself. server/js/participant.js says the first ones. The last five
# are the server's reasons for closing a WebSocket, where there is no room for a translation.
LINK_TEXTS = (
    "Save my result",
    "Download my answers",
    "Drawing…",
    "Not {code}? Sign out",
    "To carry on under this code later, you will have to ask for it to be released. Sign out?",
    "To come back later you will need your code, {code}, and your key, {key}. Sign out?",
    "Your key: {key}",
    "Your result",
    "Waiting for the lab…",
    "There is no connection to the lab. It carries on by itself as soon as there is.",
    "Keep this page open: no answer is lost.",
    "The lab has ended or is out of reach. You have finished, and your answers are saved.",
    "Your result has not come. Keep this page open, to get it if the lab comes back.",
    "Your saved answers have changed on the server. Reconnecting…",
    "This code has moved to another device.",
    "This code has more answers than a lab can have.",
    "Too many messages came at once.",
    "The server had a fault.",
)
# What widgets/upload.js says, when a person opens a copy on a notebook's sign-in page.
UPLOAD_TEXTS = (
    "Sending {number} of {count}…",
    "Reading…",
    "That did not work. {reason} Choose the files again.",
    "The kernel is out of reach.",
)
LAB_TEXTS = (
    ASK_ID,
    OR_COPY,
    "Your code",
    "Begin",
    "Open copy",
    EMPTY_ID,
    "Try again",
    "I agree",
    "I do not agree",
    DECLINED,
    "Go back",
    HAND_IN,
    SAVED,
    LAST_HERE,
    CARRY_ON,
    SOMEONE_ELSE,
    IN_SECTION,
    EARLIER_SECTION,
    OTHER_SECTION,
    ASK_KEY,
    NEW_CODE,
    OTHER_CODE,
    KEEP_KEY,
    COMPLETION_LINK,
    COMPLETION_CODE,
    BAD_CODE,
    CLOSED,
    FULL,
    CODE_IN_USE,
    OR_KEY,
    "Your key",
    WRONG_KEY,
    RELEASED,
    NO_ID_IN_LINK,
    OR_TYPE_ID,
    LINK_LACKED,
    CANNOT_GO_ON,
    SERVER_CANNOT_SAVE,
    CANNOT_NOW,
    TOO_MANY_CODES,
    ANSWERS_GONE,
    BEGIN_AGAIN,
    SOME_LOST,
    ALTERED,
    TELL,
    UNSUPPORTED,
    *LINK_TEXTS,
    *UPLOAD_TEXTS,
)
