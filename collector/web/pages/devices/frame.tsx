import { Plus } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { DialogButton } from "../../ui/dialog.tsx";
import { Tabs } from "../../ui/filters.tsx";
import { Page } from "../../ui/page.tsx";
import { AddLineForm } from "../lines/add-line.tsx";

const TABS = {
  Health: "/devices",
  "Check the meter": "/devices/findings",
  "Unsold ports": "/devices/unsold",
  "Import a file": "/devices/import",
  "Match ports": "/devices/match",
  "Set up": "/devices/setup",
};

export function DevicesFrame({ children }: { children: ComponentChildren }) {
  return (
    <Page
      title="Devices and agents"
      about="Agents poll every port that has counters, whether or not a line is assigned to it."
      actions={
        <DialogButton icon={Plus} text="Add a line">
          <AddLineForm />
        </DialogButton>
      }
    >
      <Tabs label="Devices and agents" links={TABS} />
      {children}
    </Page>
  );
}
