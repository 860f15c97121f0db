import { COMPLETIONS, type Completion, isOffered, SWITCH_LETTERS } from "./flags.ts";

const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;
const list = (items: string[]) => `@(${items.map(quoted).join(", ")})`;

function entry({ spellings, description, value, isRare }: Completion): string {
  const fields = [
    `Spellings = ${list(spellings)}`,
    `Offered = ${list(spellings.filter(isOffered))}`,
    `Help = ${quoted(description)}`,
    value && `Value = ${Array.isArray(value.offer) ? list(value.offer) : quoted(value.offer)}`,
    isRare && "IsRare = $true",
  ];
  return `    @{ ${fields.filter(Boolean).join("; ")} }`;
}

/** Comparisons are case-sensitive throughout, since `-l` and `-L` differ. */
export function powershellCompletions(): string {
  return `# Completions for dirlog in PowerShell.
Register-ArgumentCompleter -Native -CommandName @('dirlog', 'dirlog.exe') -ScriptBlock {
  param($word, $command, $cursor)
  $flags = @(
${COMPLETIONS.map(entry).join("\n")}
  )
  $earlier = @($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor })
  $before = "$($earlier[-1])" -creplace '^-[${SWITCH_LETTERS}]+(.)$', '-$1'
  $start = ''
  if ($word -cmatch '^(--[^=]+)=(.*)$') {
    $before = $Matches[1]
    $word = $Matches[2]
    $start = $before + '='
  }
  $offer = 'folders'
  if ($word.StartsWith('-')) { $offer = 'flags' }
  foreach ($flag in $flags) {
    if ($flag.ContainsKey('Value') -and $flag.Spellings -ccontains $before) { $offer = $flag.Value }
  }

  $result = [System.Management.Automation.CompletionResult]
  if ($offer -is [array]) {
    foreach ($choice in $offer) {
      if ($choice.StartsWith($word)) { $result::new($start + $choice, $choice, 'ParameterValue', $choice) }
    }
  } elseif ($offer -eq 'flags') {
    foreach ($flag in $flags) {
      if ($flag.ContainsKey('IsRare') -and -not $word.StartsWith('--no')) { continue }
      foreach ($name in $flag.Offered) {
        if ($name.StartsWith($word)) { $result::new($name, $name, 'ParameterName', $flag.Help) }
      }
    }
  } elseif ($offer -ne 'nothing') {
    foreach ($path in [System.Management.Automation.CompletionCompleters]::CompleteFilename($word)) {
      if ($offer -eq 'files' -or $path.ResultType -eq 'ProviderContainer') {
        $result::new($start + $path.CompletionText, $path.ListItemText, $path.ResultType, $path.ToolTip)
      }
    }
  }
}
`;
}
