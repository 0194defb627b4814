import { call } from "../../data/client.ts";
import { navigate, path } from "../../data/router.ts";
import { ispOptions, session } from "../../data/session.ts";
import { today } from "../../format/time.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { CheckField, Pair, SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";

export const BONDED_HINT = "Further ports on the same device, with semicolons between them.";

export function bondedPorts(typed: string): { port: string }[] {
  return typed.split(";").flatMap((port) => (port.trim() === "" ? [] : [{ port }]));
}

export function AddLineForm({ device = "", port = "" }: { device?: string; port?: string }) {
  const isp = session().isps[0]?.id ?? "";
  const [values, bind] = useFields({
    line: "",
    isp,
    device,
    port,
    down: "",
    up: "",
    start: today(),
    charge: "",
    bonded: "",
  });
  const [{ isCircuit, ...circuit }, bindCircuit] = useFields({
    isCircuit: false,
    service: "",
    term: "",
    miles: "",
    terminations: "",
    package: "",
  });
  const add = async (idempotencyKey: string) => {
    const { charge, bonded, ...line } = values;
    const body = { ...line, ...(isCircuit && circuit), monthly_charge: charge || null, bonded: bondedPorts(bonded) };
    const saved = await call("POST /lines", { body, idempotencyKey });
    navigate(path`/lines/${saved.line}`);
    return `Added line ${saved.line}.`;
  };
  return (
    <Form submit="Add line" action={add}>
      <Pair>
        <TextField label="Line" hint="Its circuit id, as the ISP knows it." {...bind("line")} />
        <SelectField label="ISP" options={ispOptions()} {...bind("isp")} />
        <TextField label="Device" optional={isCircuit} {...bind("device")} />
        <TextField label="Port" optional={isCircuit} {...bind("port")} />
        <TextField label="Speed down" placeholder="10 Mbps" {...bind("down")} />
        <TextField label="Speed up" placeholder="1 Mbps" {...bind("up")} />
        <TextField label="First day in service" type="date" {...bind("start")} />
        <TextField label="Monthly charge" optional hint="In place of the tariff's rate." {...bind("charge")} />
        <TextField label="Bonded ports" optional hint={BONDED_HINT} {...bind("bonded")} />
      </Pair>
      <CheckField label="This is a dedicated circuit, priced by the tariff's tables" {...bindCircuit("isCircuit")} />
      {isCircuit && (
        <Pair>
          <TextField label="Service" placeholder="ds1" {...bindCircuit("service")} />
          <TextField label="Term" optional placeholder="month-to-month" {...bindCircuit("term")} />
          <TextField label="Miles" hint="0 within one office." {...bindCircuit("miles")} />
          <TextField label="Terminations" optional placeholder="2" {...bindCircuit("terminations")} />
          <TextField label="Circuits in the order" optional placeholder="1" {...bindCircuit("package")} />
        </Pair>
      )}
    </Form>
  );
}

export function AddLineOnPort({ device, port }: { device: string; port: string }) {
  return (
    <DialogButton look="small" text="Add a line" title={`Add a line on ${device}, port ${port}`}>
      <AddLineForm device={device} port={port} />
    </DialogButton>
  );
}
