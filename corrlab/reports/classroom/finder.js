// Picks out the lines and sentences of the student whose code is typed. The page holds no ids, only
// the numbers that `_checks` in page.py makes from them.

/**
 * FNV-1a, as in page.py.
 * @param {string} text
 */
function hash(text) {
  let value = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(text)) value = Math.imul(value ^ byte, 0x01000193);
  return String(value >>> 0);
}

/**
 * Mark one student's parts of `root`, and unmark all others. An exact spelling is preferred.
 * @param {Element} root
 * @param {string} typed
 * @param {string} [otherwise]  What to say if nobody there has that code.
 * @returns {string} What to tell the person who typed it.
 */
export function findStudent(root, typed, otherwise = "No such code in this class.") {
  for (const part of root.querySelectorAll(".corrlab-found"))
    part.classList.remove("corrlab-found");
  const code = typed.trim();
  if (!code) return "";
  const folded = code.normalize("NFKC").toLowerCase().toUpperCase();
  const students = [...root.querySelectorAll("[data-student]")];
  for (const [kind, text] of [code, folded.replace(/[\s\p{Cf}]/gu, "")].entries()) {
    const student = students.find((each) => {
      const [number] = each.getAttribute("data-student").match(/\d+/);
      const checks = each.getAttribute("data-checks").split(";")[kind].split(" ");
      return checks.includes(hash(`${number} ${text}`));
    });
    if (student) {
      const lines = root.querySelectorAll(`[id^="${student.getAttribute("data-student")}"]`);
      for (const part of [student, ...lines]) part.classList.add("corrlab-found");
      return "Found. Your result follows.";
    }
  }
  return otherwise;
}
