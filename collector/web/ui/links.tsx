import { path, withQuery } from "../data/router.ts";
import { may } from "../data/session.ts";

export function LineLink({ line, period }: { line: string; period?: string }) {
  return <a href={withQuery(path`/lines/${line}`, { period })}>{line}</a>;
}

export function DeviceLink({ device }: { device: string }) {
  return may("GET /devices/:device/ports") ? <a href={path`/devices/${device}/ports`}>{device}</a> : device;
}
