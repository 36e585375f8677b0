import { StowlineError } from 'stowline';
import { currentLocation, running } from './position';
import { GroovyObject, type Value } from './values';

/** Each exception that scripts can name, with its superclass. */
export const exceptionParents: Readonly<Record<string, string | undefined>> = {
  Throwable: undefined,
  Error: 'Throwable',
  AssertionError: 'Error',
  Exception: 'Throwable',
  IOException: 'Exception',
  FileNotFoundException: 'IOException',
  RuntimeException: 'Exception',
  ArithmeticException: 'RuntimeException',
  ClassCastException: 'RuntimeException',
  GroovyCastException: 'ClassCastException',
  ConcurrentModificationException: 'RuntimeException',
  IllegalArgumentException: 'RuntimeException',
  NumberFormatException: 'IllegalArgumentException',
  IllegalStateException: 'RuntimeException',
  IndexOutOfBoundsException: 'RuntimeException',
  ArrayIndexOutOfBoundsException: 'IndexOutOfBoundsException',
  StringIndexOutOfBoundsException: 'IndexOutOfBoundsException',
  MissingPropertyException: 'RuntimeException',
  NoSuchElementException: 'RuntimeException',
  NullPointerException: 'RuntimeException',
  UnsupportedOperationException: 'RuntimeException',
  GradleException: 'RuntimeException',
  DeploymentException: 'GradleException',
  InvalidUserDataException: 'GradleException',
  UnknownProjectException: 'GradleException',
  UnknownDomainObjectException: 'GradleException',
};

export class GroovyException extends GroovyObject {
  constructor(
    readonly typeName: string,
    readonly message: string | null,
    readonly cause: Value = null,
  ) {
    super();
  }

  override get(name: string): Value | undefined {
    return name === 'message' || name === 'cause' ? this[name] : undefined;
  }

  override supertypes(): string[] {
    const names: string[] = [];
    for (let name = exceptionParents[this.typeName]; name; name = exceptionParents[name]) names.push(name);
    return names;
  }

  override text(): string {
    const isOfJava = /^(Throwable|Error|(Runtime|Illegal\w+|NumberFormat|Arithmetic)?Exception)$/.test(this.typeName);
    return `${isOfJava ? 'java.lang.' : ''}${this.typeName}${this.message === null ? '' : `: ${this.message}`}`;
  }
}

/** An exception on its way up. Unless the script catches it, it is the run's error. */
export class Thrown extends StowlineError {
  constructor(readonly exception: GroovyObject) {
    super({
      code: 'SCRIPT_FAILED',
      message: `${exception.typeName}: ${exception.get('message') ?? 'no message'}`,
      hint: `Mend the script at this line, or the values that it reads. ${running.source?.wayOut ?? ''}`.trim(),
      location: currentLocation(),
    });
  }
}

/** For where Groovy itself would throw. */
export function thrown(type: string, message: string): Thrown {
  return new Thrown(new GroovyException(type, message));
}
