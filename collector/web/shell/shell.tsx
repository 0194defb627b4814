import { Compass } from "lucide-preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { problemsOf } from "../data/client.ts";
import { navigate, useAddress } from "../data/router.ts";
import { may } from "../data/session.ts";
import { AccountPage } from "../pages/access/account.tsx";
import { TrialBanner } from "../pages/setup/trial.tsx";
import { DialogHost, dismissDialog } from "../ui/dialog.tsx";
import { Page } from "../ui/page.tsx";
import { Empty, Problems } from "../ui/states.tsx";
import { Toast } from "../ui/toast.tsx";
import { PAGE_NEEDS, SECTIONS } from "./sections.tsx";
import { Sidebar } from "./sidebar.tsx";

export function Shell() {
  const { pathname } = useAddress();
  const main = useRef<HTMLElement>(null);

  // On navigation, close any dialog, scroll to the top and move the keyboard focus to the new page.
  useEffect(
    () => () => {
      dismissDialog();
      scrollTo(0, 0);
      (document.querySelector<HTMLElement>("input[type=search]:focus") ?? main.current)?.focus({ preventScroll: true });
    },
    [pathname],
  );
  useEffect(() => {
    addEventListener("keydown", searchOnSlash);
    return () => removeEventListener("keydown", searchOnSlash);
  }, []);

  return (
    <div class="shell">
      <a class="button skip" href="#main">
        Skip to content
      </a>
      <Sidebar />
      <main id="main" class="page" ref={main} tabIndex={-1}>
        <TrialBanner />
        <CurrentPage key={pathname} pathname={pathname} />
        <DialogHost />
        <Toast />
      </main>
    </div>
  );
}

function searchOnSlash(event: KeyboardEvent): void {
  const typing = event.target instanceof Element && event.target.closest("input, select, dialog");
  if (event.key !== "/" || typing || event.metaKey || event.ctrlKey) return;
  event.preventDefault();
  const search = () => document.querySelector<HTMLElement>("input[type=search]");
  if (!search()) navigate("/lines");
  // Wait for the page to render before focusing its search box.
  setTimeout(() => search()?.focus());
}

function CurrentPage({ pathname }: { pathname: string }) {
  const [error] = useErrorBoundary((thrown) => console.error(thrown));
  if (error) {
    return (
      <Page title="This page could not be shown">
        <Problems problems={problemsOf(error)} />
      </Page>
    );
  }
  if (pathname === "/account") return <AccountPage />;
  for (const { pages, needs } of SECTIONS) {
    for (const [pattern, Component] of Object.entries(pages)) {
      const [matched, id = ""] = new RegExp(`^${pattern.replace("*", "([^/]+)")}/?$`).exec(pathname) ?? [];
      if (matched && may(PAGE_NEEDS[pattern] ?? needs)) return <Component id={decodeURIComponent(id)} />;
    }
  }
  return (
    <Page title="No such page">
      <div class="card">
        <Empty icon={Compass} title="This page is not available">
          The address is wrong, or your role does not have access to it. Go to the <a href="/">overview</a>.
        </Empty>
      </div>
    </Page>
  );
}
