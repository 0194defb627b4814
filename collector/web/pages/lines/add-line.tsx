import { call } from "../../data/client.ts";
import { navigate, path } from "../../data/router.ts";
import { ispOptions, session } from "../../data/session.ts";
import { today } from "../../format/time.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { Pair, SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";

export function AddLineForm({ device = "", port = "" }: { device?: string; port?: string }) {
  const isp = session().isps[0]?.id ?? "";
  const [values, bind] = useFields({ line: "", isp, device, port, down: "", up: "", start: today(), charge: "" });
  const add = async (idempotencyKey: string) => {
    const { charge, ...line } = values;
    const saved = await call("POST /lines", { body: { ...line, monthly_charge: charge || null }, idempotencyKey });
    navigate(path`/lines/${saved.line}`);
    return `Added line ${saved.line}.`;
  };
  return (
    <Form submit="Add line" action={add}>
      <Pair>
        <TextField label="Line" hint="Its circuit id, as the ISP knows it." {...bind("line")} />
        <SelectField label="ISP" options={ispOptions()} {...bind("isp")} />
        <TextField label="Device" {...bind("device")} />
        <TextField label="Port" {...bind("port")} />
        <TextField label="Speed down" placeholder="10 Mbps" {...bind("down")} />
        <TextField label="Speed up" placeholder="1 Mbps" {...bind("up")} />
        <TextField label="First day in service" type="date" {...bind("start")} />
        <TextField label="Monthly charge" optional hint="In place of the tariff's rate." {...bind("charge")} />
      </Pair>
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
