const useFeatures = require('../features.cjs')

module.exports = () =>
  test('every feature works', async () => {
    const [client, server, testing] = [
      require('resourcery'),
      require('resourcery/server'),
      require('resourcery/testing'),
    ]
    expect(await useFeatures({ client, server, testing }, process.env.API)).toEqual(require('../features.json'))
  })
