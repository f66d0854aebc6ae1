import type { Edition } from '../../workspace/manifest/edition.js';
import type { Step, UpgradeContext } from '../context.js';
import { ManifestEditor } from '../manifests/editor.js';
import type { UpgradeProgress } from '../progress.js';

export async function onEdition(
  progress: UpgradeProgress,
  context: UpgradeContext,
  edition: Edition,
): Promise<UpgradeProgress> {
  const manifests = new ManifestEditor(progress.draft, context);
  manifests.prepare();
  manifests.raiseEdition(edition);
  if (progress.edition === 2015) await manifests.keepTargets();
  return { ...progress, draft: manifests.draft, edition };
}

export function raiseEdition(edition: Edition): Step {
  return (progress, context) => onEdition(progress, context, edition);
}
