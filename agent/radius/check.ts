// A source as `check`, `status` and `discover` see it on the agent's machine, whether or not the agent is running.
import { accessSync, constants } from "node:fs";
import { basename } from "node:path";
import type { Checked } from "../../common/check.ts";
import { Failure, type Problem, reasonOf } from "../../common/failure.ts";
import { groupDigits } from "../../common/units.ts";
import { formatEndpoint } from "../../config/fields.ts";
import { pathFrom } from "../../config/settings.ts";
import { type AccountingRecord, describeLastRecord, isSilent, silenceConcern, troubleConcerns } from "../protocol.ts";
import { FILE_START, findDetailFiles, readOn } from "./detail-files.ts";
import { recordsOf } from "./follower.ts";
import { bindSource } from "./listener.ts";
import type { Recorder } from "./recorder.ts";
import { loadState, stateFile } from "./saved-state.ts";
import type { RadiusSettings, Source, UdpSource } from "./settings.ts";

const READ_REMEDY = "Check the path, and let this user read it. FreeRADIUS needs `permissions = 0640` for that";

export function sourceStatus(
  settings: { file: string; data_dir: string },
  { id, every }: Pick<Source, "id" | "every">,
  nowMs: number,
) {
  const { lastRecordMs, troubles } = loadState(stateFile(settings, id));
  const isHeard = lastRecordMs !== null && !isSilent(every, nowMs - lastRecordMs);
  const concerns = [
    ...(isHeard ? [] : [silenceConcern(id, lastRecordMs, nowMs)]),
    ...troubleConcerns(id, troubles, nowMs),
  ];
  return { name: id, lastMs: lastRecordMs, silent: !isHeard, troubles, concerns };
}

export async function checkSource(
  settings: RadiusSettings,
  source: Source,
  isRunning: boolean,
  nowMs: number,
): Promise<Checked> {
  const { summary, warnings = [] } =
    source.detail === undefined
      ? await checkAddress(source, isRunning)
      : await checkFolder(pathFrom(settings, source.detail));
  const { lastMs, concerns } = sourceStatus(settings, source, nowMs);
  const last = describeLastRecord(lastMs, nowMs);
  return {
    summary: `${summary}; ${last}`,
    warnings: [...warnings, ...concerns.filter(({ kind }) => isRunning || lastMs || kind !== "radius-silent")],
  };
}

async function checkAddress(source: UdpSource, isRunning: boolean): Promise<Checked> {
  try {
    (await bindSource(source)).close();
  } catch (error) {
    if (!(isRunning && error instanceof Failure && error.kind === "conflict")) throw error;
  }
  const short = {
    cause: "the secret is short enough to be guessed from one packet",
    remedy: "Use 16 characters or more",
  };
  const warnings = source.secret.reveal().length < 16 ? [short] : [];
  return { summary: `listens on ${formatEndpoint(source.listen)}`, warnings };
}

async function readableFiles(folder: string) {
  const { files, faults } = await findDetailFiles(folder);
  for (const { path } of files) {
    try {
      accessSync(path, constants.R_OK);
    } catch (error) {
      faults.push(`${path}: ${reasonOf(error)}`);
    }
  }
  if (faults.length > 0) throw new Failure(faults.slice(0, 5).map((cause) => ({ cause, remedy: READ_REMEDY })));
  return files;
}

async function checkFolder(folder: string): Promise<Checked> {
  const files = await readableFiles(folder);
  const warnings: Problem[] = [];
  if (files.length === 0) {
    warnings.push({ cause: "no file here has a name that begins with detail", remedy: "Check FreeRADIUS's filename" });
  }
  if (files.some(({ path }) => basename(path) === "detail.work")) {
    const cause = "FreeRADIUS's own reader uses this folder, and deletes files before they can be read";
    warnings.push({ cause, remedy: "Have it write a second copy into a folder for linemeter alone" });
  }
  return { summary: `${groupDigits(files.length)} detail files in ${folder}`, warnings };
}

/** Every record that a folder's files hold now. Nothing is stored. */
export async function* recordsInFolder(
  folder: string,
  { port }: Pick<Source, "port">,
  note: Recorder["note"],
): AsyncGenerator<AccountingRecord[]> {
  for (const file of await readableFiles(folder)) {
    for (
      let read = await readOn(file, FILE_START);
      read;
      read = read.more ? await readOn(file, read.next) : undefined
    ) {
      yield recordsOf(read.entries, file.path, port, note);
    }
  }
}
