// The part of `linemeter check` that tests the collector's certificate and listening address.
import { X509Certificate } from "node:crypto";
import type { Checked } from "../../common/check.ts";
import { Failure, type Problem } from "../../common/failure.ts";
import { isLocked } from "../../common/lock.ts";
import { DAY_MS } from "../../common/units.ts";
import { formatEndpoint } from "../../config/fields.ts";
import { collectorLock } from "../site/lock.ts";
import type { CollectorSettings } from "../site/settings.ts";
import { createApp, listening, readCertificate } from "./http.ts";

const RENEW_WITHIN_MS = 21 * DAY_MS;

function expiryWarnings(cert: Buffer, nowMs: number): Problem[] {
  const endMs = Date.parse(new X509Certificate(cert).validTo);
  const [day, remedy] = [new Date(endMs).toISOString().slice(0, 10), "Renew it, and send the collector SIGHUP"];
  if (endMs < nowMs) throw new Failure({ cause: `the certificate expired on ${day}`, remedy });
  return endMs - nowMs < RENEW_WITHIN_MS ? [{ cause: `the certificate expires on ${day}`, remedy }] : [];
}

/** Checks the certificate, and tries to listen on the address unless this site's collector is already running. */
export async function checkServer(settings: CollectorSettings, nowMs: number): Promise<Checked> {
  const { listen } = settings.collector;
  const certificate = readCertificate(settings);
  const warnings = certificate ? expiryWarnings(certificate.cert, nowMs) : [];
  if (!certificate && !/^(127\.|::1$|localhost$)/.test(listen.host)) {
    const cause = "the collector listens beyond this machine without TLS, so tokens cross the network in the clear";
    warnings.push({ cause, remedy: "Set collector.tls, or keep it behind a proxy or a VPN that encrypts" });
  }
  const url = `${certificate ? "https" : "http"}://${formatEndpoint(listen)}`;
  if (isLocked(collectorLock(settings))) return { summary: `${url}; a collector is running`, warnings };
  const trial = listening(createApp(certificate), listen);
  try {
    await trial.start();
    await trial.stop();
  } catch (error) {
    // An address in use is only a warning: these settings may be meant to replace the program that listens there now.
    if (!(error instanceof Failure && error.kind === "conflict")) throw error;
    warnings.push(...error.problems);
  }
  return { summary: url, warnings };
}
