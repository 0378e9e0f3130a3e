// The VS Code extension: it starts `qcomp lsp`, which does all the work.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("qcomp").get("path");
  const server = { command, args: ["lsp"] };
  client = new LanguageClient("qcomp", "qcomp", server, { documentSelector: [{ language: "qp" }] });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Could not run "${command} lsp". Set qcomp.path to the full path of the qcomp command.`,
    );
  }
}

async function stop() {
  if (client?.isRunning()) await client.stop();
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("qcomp.path")) stop().then(start);
    }),
  );
  return start();
};

exports.deactivate = stop;
