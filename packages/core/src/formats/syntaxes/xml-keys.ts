/** The two keys of an element in the model. No name in XML can be either. */
export const attributesKey = '(attributes)';
export const contentKey = '(content)';
