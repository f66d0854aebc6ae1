import type { Edition } from '../../workspace/manifest/edition.js';
import type { Step, UpgradeContext } from '../context.js';
import { ManifestEditor } from '../manifests/editor.js';
import type { Progress } from '../progress.js';

export async function onEdition(progress: Progress, context: UpgradeContext, edition: Edition): Promise<Progress> {
  const manifests = new ManifestEditor(progress.draft, context);
  manifests.prepare();
  manifests.raiseEdition(edition);
  if (progress.edition === 2015) await manifests.keepTargets();
  return { ...progress, draft: manifests.draft, edition };
}

export function raiseEdition(edition: Edition): Step {
  return (progress, context) => onEdition(progress, context, edition);
}
