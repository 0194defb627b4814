import { path, withQuery } from "../data/router.ts";
import { may } from "../data/session.ts";

export function LineLink({ line, period }: { line: string; period?: string }) {
  return <a href={withQuery(path`/lines/${line}`, { period })}>{line}</a>;
}

export function DeviceLink({ device }: { device: string }) {
  return may("GET /devices/:device/ports") ? <a href={path`/devices/${device}/ports`}>{device}</a> : device;
}

/** A link to the graph of a port, card or PON. */
export function PortLink({ device, port }: { device: string; port: string }) {
  if (!port || !may("GET /devices/:device/traffic")) return port;
  return <a href={withQuery(path`/devices/${device}/traffic`, { port })}>{port}</a>;
}
