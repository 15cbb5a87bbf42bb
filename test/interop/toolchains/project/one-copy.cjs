// Prints, for each entry point, whether `require` and `import` give the same exports.
async function isOneCopy(name) {
  const [required, imported] = [require(name), await import(name)]
  const names = Object.keys(imported)
  return names.length > 0 && names.every((key) => required[key] === imported[key])
}

Promise.all(['resourcery', 'resourcery/server', 'resourcery/testing'].map(isOneCopy)).then((results) =>
  console.log(JSON.stringify(results)),
)
