/**
 * A base class whose constructor returns its argument, so that a subclass adds its private fields to that object.
 * Such a field is as invisible as a WeakMap's entry, but costs less, and stays fast past millions of objects.
 */
// biome-ignore lint/complexity/useArrowFunction: an arrow function cannot be extended
export const ReturnsArgument = function (object: object) {
  return object
} as unknown as new (
  object: object,
) => object
