import { readTable } from "statboost";

/** The table in some text or bytes, and the codes and messages of the warnings on it. */
export async function readWarned(content, options = {}) {
  const [codes, messages] = [[], []];
  const onWarning = ({ code, message }) => {
    codes.push(code);
    messages.push(message);
  };
  const table = await readTable(Buffer.from(content), { ...options, onWarning });
  return { table, codes, told: messages.join("\n") };
}
