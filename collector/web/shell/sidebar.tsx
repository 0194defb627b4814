import { CircleUser, Clock, LogOut, Menu, Monitor, Moon, Sun } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "../data/client.ts";
import { reloadAll } from "../data/resource.ts";
import { useAddress } from "../data/router.ts";
import { ispName, may, session } from "../data/session.ts";
import { chooseTheme, type Theme, useTheme } from "../data/theme.ts";
import { ROLES } from "../pages/access/roles.tsx";
import { Brand } from "../ui/brand.tsx";
import { Button } from "../ui/button.tsx";
import { type Option, Segments } from "../ui/filters.tsx";
import { SECTIONS } from "./sections.tsx";

const THEMES: Option<Theme>[] = [
  { value: "light", label: "Light theme", icon: Sun },
  { value: "dark", label: "Dark theme", icon: Moon },
  { value: "system", label: "Follow the system's theme", icon: Monitor },
];

/** Reloads the app after signing out, so that none of this user's data stays in memory for the next user. */
function signOut(): void {
  call("DELETE /session", {}).then(() => location.assign("/"), reloadAll);
}

export function Sidebar() {
  const { pathname } = useAddress();
  const [open, setOpen] = useState(false);
  const { name, role, isp, timezone } = session();
  useEffect(() => setOpen(false), [pathname]);
  const current = (hrefs: string[]) => (hrefs.includes(`/${pathname.split("/")[1]}`) ? "page" : undefined);
  return (
    <header class="sidebar">
      <Brand />
      <button type="button" class="button quiet" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Menu />
        Menu
      </button>
      <div class="menu">
        <nav aria-label="Main">
          {SECTIONS.filter(({ needs }) => may(needs)).map(({ title, href, icon: Icon, pages }) => (
            <a key={href} class="menu-link" href={href} aria-current={current(Object.keys(pages))}>
              <Icon />
              {title}
            </a>
          ))}
        </nav>
        <p class="detail menu-note" title={timezone}>
          <Clock />
          {timezone.split("/").at(-1)?.replaceAll("_", " ")} time
        </p>
        <a class="menu-link" href="/account" aria-current={current(["/account"])}>
          <CircleUser />
          <span>
            {name}
            <span class="detail">{isp ? ispName(isp) : ROLES[role]}</span>
          </span>
        </a>
        <div class="menu-foot">
          <Segments label="Theme" value={useTheme().choice} options={THEMES} onChange={chooseTheme} />
          <Button look="quiet" icon={LogOut} label="Sign out" onClick={signOut} />
        </div>
      </div>
    </header>
  );
}
